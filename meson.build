project('csid', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=c17', 'buildtype=release', 'debug=true', 'warning_level=2', 'werror=true'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-DCSID_VERSION="@0@"'.format(meson.project_version()),
  '-fvisibility=hidden', '-fno-math-errno', '-Wshadow', '-Wformat=2', language: 'c')

# Product code only: tests and generated code are built without it.
strict = ['-Wconversion']

libm = cc.find_library('m')
cjson = dependency('libcjson')
libuv = dependency('libuv')
protobuf_c = dependency('libprotobuf-c')

subdir('proto')
subdir('daemon')

# Linked here so that the programs land at the top of the build folder.
csid = executable('csid', csid_sources, c_args: strict, install: true,
  dependencies: [layers['server'], libuv, dependency('libmicrohttpd'), dependency('libsystemd')])
csictl = executable('csictl', ctl_main, dependencies: ctl_dep, c_args: strict, install: true)

if get_option('tests')
  subdir('tests')
endif
