ctl_sources += files('cqi.c', 'tbs.c')
ctl_commands += ['cqi', 'tbs']
