ctl_sources += files('plot.c', 'results.c', 'sim.c', 'trace.c')
ctl_commands += ['sim']
