text_sources += files(
  'digits.c', 'escape.c', 'input.c', 'json.c', 'json_parser.c', 'nearest.c', 'utf8.c',
  'fields/store.c', 'fields/help.c', 'fields/object.c', 'fields/options.c',
)
