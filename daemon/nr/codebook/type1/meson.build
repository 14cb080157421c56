nr_sources += files('beams.c', 'codebook.c', 'precoder.c', 'subset.c')
