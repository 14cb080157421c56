check_tests += files('test_bits.c', 'test_hash.c', 'test_heap.c')
