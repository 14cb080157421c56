server_sources += files('wire/arena.c', 'wire/json_read.c', 'wire/json_write.c')
