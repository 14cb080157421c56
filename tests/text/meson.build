check_tests += files(
  'test_text_escape.c', 'test_text_input.c', 'test_text_json.c', 'test_text_object.c', 'test_text_options.c',
)
