support_sources += files('adapt_fixture.c')
check_tests += files('test_adapt_choices.c', 'test_adapt_controllers.c', 'test_adapt_estimator.c')
