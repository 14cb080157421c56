ctl_sources += files('cell.c', 'load.c')
