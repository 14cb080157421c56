nr_sources += files(
  'csi.c', 'entry_layout.c', 'layout.c', 'part2.c', 'precoder.c', 'read_part1.c', 'read_part2.c', 'refusal.c',
  'size.c', 'subband.c', 'write.c',
)
