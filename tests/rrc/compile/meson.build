support_sources += files('../../support/config.c')
