nr_sources += files(
  'csi.c', 'field_list.c', 'part2.c', 'precoder.c', 'size.c', 'spec.c', 'subband.c',
  'compile/compile.c', 'compile/field_order.c', 'compile/sub_reports.c',
  'bits/read_fields.c', 'bits/read_part1.c', 'bits/read_part2.c', 'bits/refusal.c', 'bits/write.c',
)
