nr_sources += files('beams.c', 'codebook.c', 'precoder.c', 'turn.c')
