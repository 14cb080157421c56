check_tests += files('test_uci_fapi.c', 'test_uci_omission.c', 'test_uci_resources.c', 'test_uci_tables.c')
support_sources += files('samples.c')
