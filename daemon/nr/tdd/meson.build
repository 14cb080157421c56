nr_sources += files('tdd.c')
