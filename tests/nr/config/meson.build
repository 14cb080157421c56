check_tests += files('test_config_mapping.c', 'test_config_tables.c')
