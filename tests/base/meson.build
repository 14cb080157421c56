check_tests += files('test_bits.c')
