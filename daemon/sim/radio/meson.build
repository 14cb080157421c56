sim_sources += files('channel.c', 'lab.c', 'policies.c', 'search.c', 'study.c', 'terminal.c')
