nr_sources += files('fapi.c', 'grant.c', 'maps.c', 'matrices.c', 'omission.c', 'pucch.c', 'pusch.c', 'sizing.c')
