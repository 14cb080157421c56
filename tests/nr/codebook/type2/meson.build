check_tests += files(
  'test_type2_layout.c',
  'test_type2_properties.c',
  'test_type2_refusals.c',
  'test_type2_reports.c',
  'test_type2_tables.c',
  'test_type2_widths.c',
)
support_sources += files('worked.c')
