support_sources += files('../support/daemon.c')
