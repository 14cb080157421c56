check_tests += files('test_mcs_rows.c', 'test_mcs_tables.c')
script_tests += files('test_mcs_commands.py')
