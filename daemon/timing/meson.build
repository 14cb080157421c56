timing_sources += files(
  'state/active.c', 'state/reader.c', 'state/silence.c',
  'reports/active_resources.c', 'reports/aperiodic.c', 'reports/periodic.c',
  'reports/reference_resource.c', 'reports/report_size.c', 'reports/report_slots.c',
  'reports/trigger_states.c', 'reports/triggered_rs.c', 'reports/z_timeline.c',
  'cpu/cpu_interval.c', 'cpu/cpu_occupancy.c', 'cpu/cpu_pattern.c',
  'cpu/cpu_pool.c',
  'due/collisions.c', 'due/disabled.c', 'due/update_status.c',
  'due/pucch_mux.c', 'due/variants.c',
  'commits/apply.c', 'commits/grant_search.c', 'commits/prune_log.c',
  'commits/semi_persistent.c', 'commits/trigger.c',
)
