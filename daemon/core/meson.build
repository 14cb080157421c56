core_sources += files(
  'core.c',
  'config/cell.c', 'config/configure.c', 'config/ue_cell.c', 'config/lte_configure.c',
  'config/phy.c', 'config/setup.c', 'config/ue.c',
  'slot/changed_slots.c', 'slot/clock.c', 'slot/commit.c', 'slot/decision.c', 'slot/decode.c',
  'slot/expect.c', 'slot/csi_state.c', 'slot/hold.c', 'slot/lte.c',
  'slot/measure.c', 'slot/occasion.c', 'slot/pmi.c', 'slot/signals.c',
  'slot/uci.c', 'slot/watch.c',
)
