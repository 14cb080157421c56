rrc_sources += files()
