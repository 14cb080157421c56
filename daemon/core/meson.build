core_sources += files(
  'core.c',
  'life/cell.c', 'life/configure.c', 'life/link.c', 'life/lte_configure.c',
  'life/phy.c', 'life/setup.c', 'life/ue.c',
  'slot/changed_slots.c', 'slot/clock.c', 'slot/commit.c', 'slot/decision.c', 'slot/decode.c',
  'slot/expect.c', 'slot/facts.c', 'slot/hold.c', 'slot/lte.c',
  'slot/measure.c', 'slot/occasion.c', 'slot/pmi.c', 'slot/signals.c',
  'slot/uci.c', 'slot/watch.c',
)
