check_tests += files('test_beam_reports.c', 'test_beam_tables.c')
