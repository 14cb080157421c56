ctl_sources += files('cqi.c', 'gains.c', 'tbs.c')
ctl_commands += ['cqi', 'tbs', 'gains']
