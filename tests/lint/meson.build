script_tests += files('test_lint_layers.py')
