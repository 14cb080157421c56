sim_sources += files('channel.c', 'draws.c', 'lab.c', 'measure.c', 'policies.c', 'search.c', 'study.c', 'terminal.c')
