support_sources += files('../support/daemon.c', 'service_fixture.c')
check_tests += files(
  'test_server_allocation.c', 'test_server_pushes.c', 'test_server_refusals.c', 'test_server_requests.c',
  'test_server_set_aside.c', 'test_server_stalled.c', 'test_server_stored.c', 'test_server_wire.c',
)
test_link_args += {'test_server_stalled': [
  '-Wl,--wrap=put_received,--wrap=put_reported_precoder,--wrap=put_schedule,--wrap=core_mark_committed_slots',
  '-Wl,--wrap=put_offers,--wrap=put_notice',
]}
script_tests += files('test_server_daemon.py', 'test_server_overload.py', 'test_server_settings.py')
