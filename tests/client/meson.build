support_sources += files('du.c')
check_tests += files(
  'test_client_allocation.c', 'test_client_calls.c', 'test_client_carriers.c', 'test_client_kills.c',
  'test_client_later.c', 'test_client_local.c', 'test_client_outages.c', 'test_client_wire.c',
)
script_tests += files('test_client_library.py', 'test_client_released.py')
