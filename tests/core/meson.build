support_sources += files('core_fixture.c')
check_tests += files('test_core_config.c', 'test_core_reception.c', 'test_core_signals.c', 'test_core_time.c')
