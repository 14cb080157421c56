nr_sources += files()
