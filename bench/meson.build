executable('measure', 'codec.c', 'core.c', 'example.c', 'main.c',
  c_args: strict + ['-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
    '-DBUILD_DIR="@0@"'.format(meson.project_build_root())],
  dependencies: [layers['sim']], build_by_default: false)
