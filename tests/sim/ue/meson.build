check_tests += files('test_sim_ue.c')
