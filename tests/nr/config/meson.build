check_tests += files()
