# Built by './run bench' only.
executable('measure', 'codec.c', 'core.c', 'example.c', 'latency.c', 'main.c', 'scheduler.c', 'search.c',
  'site.c', 'traffic.c',
  c_args: strict + ['-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
    '-DBUILD_DIR="@0@"'.format(meson.project_build_root())],
  link_with: libcsid, # the shared library, as a gNB has it
  dependencies: [layers['sim'], dependency('threads')], build_by_default: false)
shared_module('count', 'count.c', c_args: strict + ['-fvisibility=default'], build_by_default: false)
