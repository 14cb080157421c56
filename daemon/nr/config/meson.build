nr_sources += files('cost.c', 'meas.c', 'resource.c')
