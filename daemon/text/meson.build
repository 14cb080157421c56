text_sources += files(
  'digits.c', 'escape.c', 'field.c', 'help.c', 'input.c', 'json.c', 'json_scan.c', 'nearest.c', 'object.c',
  'options.c', 'utf8.c',
)
