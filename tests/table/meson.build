check_tests += files('test_table.c')
