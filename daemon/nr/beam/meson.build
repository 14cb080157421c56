nr_sources += files('beam.c', 'tdcp.c')
