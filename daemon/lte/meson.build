lte_sources += files('mcs.c')
