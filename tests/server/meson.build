support_sources += files('../support/daemon.c', 'desk.c', 'drawn.c')
check_tests += files(
  'test_server_allocation.c', 'test_server_pushes.c', 'test_server_refusals.c', 'test_server_requests.c',
  'test_server_stored.c', 'test_server_wire.c',
)
script_tests += files('test_server_daemon.py', 'test_server_overload.py', 'test_server_settings.py')
