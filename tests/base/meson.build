check_tests += files('test_bits.c', 'test_heap.c')
