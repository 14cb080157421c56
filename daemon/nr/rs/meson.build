nr_sources += files('conflict.c', 'mapping.c', 'signal.c', 'ssb.c', 'triggered.c')
