check_tests += files('test_link_rows.c', 'test_link_tables.c')
script_tests += files('test_link_commands.py')
