project('csid', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=c17', 'buildtype=release', 'debug=true', 'warning_level=2'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-DCSID_VERSION="@0@"'.format(meson.project_version()),
  '-fvisibility=hidden', '-fno-math-errno', '-Wshadow', '-Wformat=2', language: 'c')

# Product code only: tests and generated code are built without it.
strict = ['-Wconversion']

# A report passes through every layer, so the daemon is optimised across them when it is linked. The objects hold
# machine code as well, from which all else is linked: that is quick, and lets tests wrap functions.
lto_objects = []
lto_link = []
if (cc.get_id() == 'gcc' and get_option('optimization') != '0' and get_option('b_sanitize') == 'none' and
    not get_option('b_coverage') and not get_option('b_lto') and not ' '.join(get_option('c_args')).contains('-flto'))
  lto_objects = ['-flto', '-ffat-lto-objects', '--param=max-inline-insns-auto=100',
    '--param=max-inline-insns-single=400']
  lto_link = ['-flto', '-flto=auto'] # only the plain form undoes -fno-lto
  add_project_link_arguments('-fno-lto', language: 'c')
endif

libm = cc.find_library('m')
cjson = dependency('libcjson')
libuv = dependency('libuv')
protobuf_c = dependency('libprotobuf-c')

subdir('proto')
subdir('daemon')

# Linked here so that the programs land at the top of the build folder.
csid = executable('csid', csid_sources, c_args: [strict, lto_objects], link_args: lto_link, install: true,
  dependencies: [layers['server'], libuv, dependency('libmicrohttpd'), dependency('libsystemd')])
csictl = executable('csictl', ctl_main, dependencies: ctl_dep, c_args: strict, install: true)

# Each program describes itself, so a cross build without an emulator goes without these.
if meson.can_run_host_binaries()
  foreach page : [['csid', csid, '8', '--'], ['csictl', csictl, '1', '']]
    custom_target(output: page[0] + '.' + page[2], command: [page[1], page[3] + 'manual'], capture: true,
      install: true, install_dir: get_option('mandir') / 'man' + page[2])
    custom_target(output: page[0] + '.bash', command: [page[1], page[3] + 'completion'], capture: true,
      install: true, install_dir: get_option('datadir') / 'bash-completion/completions')
  endforeach
endif

doc_dir = get_option('datadir') / 'doc/csid'
install_subdir('config', install_dir: get_option('datadir') / 'csid')
install_subdir('docs', install_dir: doc_dir, strip_directory: true)
install_subdir('examples', install_dir: doc_dir, exclude_files: 'meson.build', exclude_directories: '__pycache__')
subdir('examples')
subdir('systemd')

if get_option('tests')
  subdir('tests')
endif
subdir('bench')
