nr_sources += files(
  'csi.c', 'field_list.c', 'field_order.c', 'layout.c', 'part2.c', 'precoder.c', 'size.c', 'sub_report.c',
  'subband.c', 'bits/read_fields.c', 'bits/read_part1.c', 'bits/read_part2.c', 'bits/refusal.c', 'bits/write.c',
)
