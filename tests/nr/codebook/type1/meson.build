check_tests += files('test_type1_codebook.c', 'test_type1_tables.c')
