check_tests += files('test_radio_studies.c', 'test_radio_terminal.c')
