check_tests += files('test_table.c', 'test_table_index.c')
