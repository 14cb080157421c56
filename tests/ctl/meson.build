check_tests += files('test_ctl_output.c')
script_tests += files('test_ctl_frame.py', 'test_run_script.py')
script_tests += files('test_ctl_reports.py')
