core_sources += files(
  'build.c', 'build_report.c', 'compare.c', 'configure.c', 'downlink.c', 'limits.c', 'offers.c', 'plan.c', 'query.c', 'saved.c', 'store.c',
  'ue_state.c',
)
