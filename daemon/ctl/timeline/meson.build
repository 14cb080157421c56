ctl_sources += files('draw.c', 'events.c', 'timeline.c')
ctl_commands += ['timeline']
