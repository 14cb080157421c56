support_sources += files('ue_state_fixture.c')
check_tests += files(
  'test_ue_state_carriers.c', 'test_ue_state_cpus.c', 'test_ue_state_memory.c', 'test_ue_state_periodic.c',
  'test_ue_state_property.c', 'test_ue_state_semi_persistent.c',
  'test_ue_state_silence.c', 'test_ue_state_triggers.c',
)
script_tests += files('test_ue_state_timeline.py')
