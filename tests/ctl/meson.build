check_tests += files('test_ctl_output.c')
script_tests += files('test_ctl_frame.py', 'test_ctl_released.py', 'test_run_script.py')
script_tests += files('test_ctl_offline.py', 'test_ctl_reports.py')
script_tests += files('test_ctl_live.py', 'test_ctl_replay.py', 'test_ctl_top.py', 'test_systemd_units.py')
