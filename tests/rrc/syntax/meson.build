check_tests += files('test_syntax_delta.c', 'test_syntax_read.c', 'test_syntax_schema.c', 'test_syntax_uper.c')
script_tests += files('test_syntax_convert.py')
support_sources += files('syntax_support.c')
