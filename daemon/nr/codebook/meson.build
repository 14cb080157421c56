nr_sources += files('unit_circle.c')
subdir('type1')
subdir('type2')
