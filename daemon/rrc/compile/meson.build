rrc_sources += files(
  'beams.c', 'build.c', 'config.c', 'csi.c', 'faults.c', 'links.c', 'measurement.c', 'pool.c', 'reports.c',
  'resources.c', 'schedule.c', 'sets.c', 'subs.c', 'triggers.c', 'type1.c', 'type2.c', 'variant.c',
)
