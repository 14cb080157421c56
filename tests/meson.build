# The folders mirror daemon/. Each adds its Check programs, one per file; its scripts; and any
# sources that several tests share.
check_tests = []
script_tests = []
test_link_args = {} # by the program's name
support_sources = files('support/main.c')
places = [
  '-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
  '-DBUILD_DIR="@0@"'.format(meson.project_build_root()),
]

foreach folder : [
  'base', 'text',
  'nr/mcs', 'nr/config', 'nr/report', 'nr/codebook/type1', 'nr/codebook/type2',
  'nr/beam', 'nr/uci', 'nr/rs',
  'lte', 'rrc/syntax', 'rrc/compile', 'rrc/lte', 'adapt', 'timing', 'shm',
  'core', 'core/ue_state', 'wire', 'server', 'client', 'sim/radio', 'sim/ue', 'sim/gnb',
  'ctl', 'system', 'fuzz', 'lint',
]
  subdir(folder)
endforeach

fs = import('fs')

# Declared here so that it lands beside the tests.
executable('link-bridge', 'sim/gnb/link_bridge.c', dependencies: layers['sim'], c_args: places)

test_needs = [ctl_dep, dependency('check'), declare_dependency(include_directories: '.', compile_args: places)]
support = static_library('support', support_sources, dependencies: test_needs)

rrc_programs = []
foreach source : check_tests
  name = fs.stem(source)
  program = executable(name, source, link_with: support, dependencies: test_needs,
    link_args: test_link_args.get(name, []))
  test(name, program, timeout: 300)
  if name.startswith('test_compile_') or name in ['test_rrc_lte', 'test_fuzz_targets']
    rrc_programs += program
  endif
endforeach

# Debian's own interpreter, which sees the python3-* packages.
python = find_program('/usr/bin/python3', 'python3')
script_env = {'SOURCE_DIR': meson.project_source_root(), 'BUILD_DIR': meson.project_build_root(),
  'PYTHONPATH': meson.current_source_dir() / 'support', 'PYTHONDONTWRITEBYTECODE': '1'}
foreach script : script_tests
  test(fs.stem(script), python, args: script, timeout: 300, env: script_env)
endforeach
test('test_syntax_names', python, args: [files('rrc/syntax/test_syntax_names.py'), rrc_programs], timeout: 300,
  env: script_env)
