lte_sources += files('band.c', 'config.c', 'fields.c', 'mcs.c', 'occasion.c', 'report.c', 'type.c')
