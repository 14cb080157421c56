rrc_sources += files('arena.c', 'value.c')
