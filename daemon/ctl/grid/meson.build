ctl_sources += files('grid.c', 'json.c', 'picture.c')
ctl_commands += ['grid']
