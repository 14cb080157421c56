sim_sources += files('csi.c', 'type2.c')
