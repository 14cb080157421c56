rrc_sources += files(
  'arena.c', 'delta.c', 'jer_decode.c', 'jer_encode.c', 'read.c', 'uper_decode.c', 'uper_encode.c', 'value.c',
  'schema_codebook.c', 'schema_lte.c', 'schema_meas.c', 'schema_report.c', 'schema_resource.c',
)
