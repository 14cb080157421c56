shm_sources += files('calendar.c', 'maps.c', 'reader.c', 'writer.c')
