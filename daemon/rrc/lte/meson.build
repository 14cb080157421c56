rrc_sources += files('periodic.c')
