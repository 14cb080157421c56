support_sources += files('drawn.c', 'oracle.c')
check_tests += files('test_wire_out.c', 'test_wire_read.c')
