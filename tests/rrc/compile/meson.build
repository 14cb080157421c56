support_sources += files('../../support/config.c')
check_tests += files('test_compile_disabled.c', 'test_compile_meas.c', 'test_compile_pool.c', 'test_compile_rules.c')
script_tests += files('test_check_command.py')
