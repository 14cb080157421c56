support_sources += files('lte_support.c')
check_tests += files('test_lte_report.c', 'test_lte_schedule.c', 'test_lte_tables.c')
script_tests += files('test_lte_timeline.py')
