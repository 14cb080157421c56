check_tests += files('test_shm.c', 'test_shm_index.c')
