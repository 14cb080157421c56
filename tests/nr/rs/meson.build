check_tests += files('test_rs_conflict.c', 'test_rs_mapping.c', 'test_rs_tables.c')
script_tests += files('test_rs_grid.py')
