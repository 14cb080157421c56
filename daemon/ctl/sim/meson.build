ctl_sources += files()
ctl_commands += []
