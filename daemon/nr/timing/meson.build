nr_sources += files(
  'aperiodic_rs.c', 'mac_ce.c', 'ruling.c', 'sp_dci.c',
  'state.c', 'tdd.c', 'view.c',
  'commits/activate.c', 'commits/commit.c', 'commits/forget.c', 'commits/grant_search.c', 'commits/offers.c',
  'commits/request.c', 'commits/trigger.c',
  'occasions/cpu_interval.c', 'occasions/cpu_occupancy.c', 'occasions/cpu_pattern.c', 'occasions/cpu_pool.c',
  'occasions/due.c', 'occasions/freshness.c', 'occasions/pucch_mux.c', 'occasions/variants.c',
  'occasions/schedule.c', 'occasions/silence.c',
)
