support_sources += files('rig.c')
check_tests += files('test_core_life.c', 'test_core_reception.c', 'test_core_signals.c', 'test_core_time.c')
