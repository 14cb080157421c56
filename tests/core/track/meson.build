support_sources += files('rig.c')
check_tests += files(
  'test_track_carriers.c', 'test_track_cpus.c', 'test_track_memory.c', 'test_track_periodic.c',
  'test_track_property.c', 'test_track_semi_persistent.c',
  'test_track_silence.c', 'test_track_triggers.c',
)
script_tests += files('test_track_timeline.py')
