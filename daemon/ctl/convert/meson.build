ctl_sources += files('convert.c')
ctl_commands += ['convert']
