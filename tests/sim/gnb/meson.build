check_tests += files('test_sim_cell.c')
script_tests += files('test_sim_bridge.py', 'test_sim_command.py')
