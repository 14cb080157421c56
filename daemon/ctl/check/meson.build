ctl_sources += files('check.c', 'load.c')
ctl_commands += ['check']
