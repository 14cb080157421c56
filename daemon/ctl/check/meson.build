ctl_sources += files('check.c')
ctl_commands += ['check']
