check_tests += files('test_config_mapping.c')
