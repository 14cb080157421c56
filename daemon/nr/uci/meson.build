nr_sources += files('grant.c', 'pucch.c', 'pusch.c')
