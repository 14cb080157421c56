script_tests += files('test_system_lte.py', 'test_system_phy.py', 'test_system_triggers.py')
check_tests += files('test_system_rel18.c')
check_tests += files('soak.c')
