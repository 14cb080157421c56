timing_sources += files(
  'state/active.c', 'state/reader.c', 'state/silence.c',
  'reports/aperiodic.c', 'reports/periodic.c',
  'cpu/cpu_interval.c', 'cpu/cpu_occupancy.c', 'cpu/cpu_pattern.c', 'cpu/cpu_pool.c',
  'due/collisions.c', 'due/freshness.c', 'due/pucch_mux.c', 'due/variants.c',
  'commits/commit.c', 'commits/grant_search.c', 'commits/offers.c', 'commits/prune_log.c', 'commits/semi_persistent.c',
  'commits/trigger.c',
)
