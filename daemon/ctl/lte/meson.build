ctl_sources += files('print.c', 'timeline.c')
ctl_commands += ['lte-timeline']
