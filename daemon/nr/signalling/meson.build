nr_sources += files('mac_ce.c', 'ruling.c', 'sp_dci.c')
