ctl_sources += files('cell.c', 'grid.c', 'json.c', 'picture.c')
ctl_commands += ['grid']
