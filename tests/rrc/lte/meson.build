check_tests += files('test_rrc_lte.c')
