nr_sources += files('cqi.c', 'mcs.c', 'tbs.c')
