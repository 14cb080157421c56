sim_sources += files('channel.c', 'search.c', 'terminal.c')
