lte_sources += files()
