table_sources += files('calendar.c', 'reader.c', 'writer.c')
