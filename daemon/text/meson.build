text_sources += files(
  'digits.c', 'escape.c', 'input.c', 'json.c', 'json_scan.c', 'nearest.c', 'utf8.c',
  'fields/field.c', 'fields/help.c', 'fields/object.c', 'fields/options.c',
)
