core_sources += files(
  'model/clock.c', 'model/layouts.c', 'model/lte_state.c', 'model/rnti.c', 'model/types.c', 'model/ue.c',
  'publish/csi_state.c', 'publish/decision.c', 'publish/pending_change.c', 'publish/phy_tables.c',
  'publish/pmi.c', 'publish/signal_registry.c',
  'report/apply.c', 'report/decode.c', 'report/due.c', 'report/early_uci.c', 'report/estimate.c',
  'report/expect.c', 'report/lte.c', 'report/match.c', 'report/receive.c',
  'changed_slots.c', 'commit.c', 'core.c', 'harq.c', 'lte.c', 'nr.c', 'slot.c',
  'config/bwps.c', 'config/cell.c', 'config/draft.c', 'config/lte.c', 'config/nr.c', 'config/phy.c',
  'config/ue.c', 'config/ue_cell.c',
  'query/payload.c', 'query/precoder.c', 'query/signals.c', 'query/status.c',
)
