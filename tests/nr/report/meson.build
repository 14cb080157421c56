support_sources += files('payloads.c')
check_tests += files(
  'test_report_layout.c', 'test_report_properties.c', 'test_report_single_part.c',
  'test_report_sub_reports.c', 'test_report_tables.c', 'test_report_two_part.c',
)
