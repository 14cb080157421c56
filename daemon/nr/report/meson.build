nr_sources += files('entry_layout.c', 'layout.c', 'part2.c', 'size.c', 'subband.c')
