fuzz_sources = files(
  'examples.c', 'fuzz.c', 'invariants.c', 'mutate_protobuf.c', 'mutate_rrc.c', 'radio.c', 'session.c',
  'session_seeds.c', 'targets/mac_ce.c', 'targets/rrc.c', 'targets/service.c', 'targets/uci.c',
)
support_sources += fuzz_sources
check_tests += files('test_fuzz_targets.c')

# Only the product's coverage is to guide the fuzzer. shortcuts.c says why some functions are wrapped.
if get_option('fuzzer')
  executable('fuzzer', 'libfuzzer.c', 'shortcuts.c', fuzz_sources,
    '../rrc/syntax/syntax_support.c', '../wire/drawn.c', '../wire/oracle.c',
    include_directories: '..', dependencies: [layers['server'], layers['sim'], dependency('check')],
    c_args: places + '-fno-sanitize=fuzzer-no-link',
    link_args: ['-fsanitize=fuzzer', '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free',
      '-Wl,--wrap=adapt_curves_init,--wrap=adapt_curves_set'])
endif
