check_tests += files('test_timing_mac_ce.c', 'test_timing_rules.c', 'test_timing_tables.c')
