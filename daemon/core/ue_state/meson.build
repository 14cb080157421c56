core_sources += files(
  'compile/builder.c', 'compile/compare.c', 'compile/compile.c', 'compile/limits.c', 'compile/reports.c',
  'configure.c', 'events.c', 'offers.c', 'plan.c', 'query.c', 'saved.c', 'setup.c', 'ue_state.c',
  'warnings.c',
)
