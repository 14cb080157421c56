rrc_sources += files(
  'build.c', 'compiled.c', 'config.c', 'faults.c', 'measurement.c', 'pool.c', 'references.c', 'reports.c',
  'resources.c', 'schedule.c', 'sets.c', 'triggers.c', 'variant.c',
  'spec/beams.c', 'spec/csi.c', 'spec/job.c', 'spec/sub_configs.c', 'spec/type1.c', 'spec/type2.c',
)
