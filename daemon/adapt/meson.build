adapt_sources += files()
