nr_sources += files(
  'csi.c', 'entry_layout.c', 'layout.c', 'part2.c', 'precoder.c', 'size.c', 'subband.c',
  'bits/read_part1.c', 'bits/read_part2.c', 'bits/refusal.c', 'bits/write.c',
)
