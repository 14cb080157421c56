check_tests += files('test_beam_reports.c')
