rrc_sources += files(
  'arena.c', 'delta.c', 'jer_decode.c', 'jer_encode.c', 'read.c', 'uper_decode.c', 'uper_encode.c', 'value.c',
  'schema/codebook.c', 'schema/lte.c', 'schema/meas.c', 'schema/report.c', 'schema/resource.c',
)
