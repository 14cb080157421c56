nr_sources += files('dci.c', 'mac_ce.c', 'ruling.c', 'sp_dci.c')
