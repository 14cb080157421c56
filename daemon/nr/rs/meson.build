nr_sources += files('aperiodic_rs.c', 'conflict.c', 'mapping.c', 'signal.c', 'ssb.c', 'triggered.c')
