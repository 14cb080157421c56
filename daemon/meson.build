# One static library per layer. A layer sees only those it names here: see docs/architecture.md.
include = include_directories('.')

base_sources = []
text_sources = []
nr_sources = []
lte_sources = []
rrc_sources = []
adapt_sources = []
timing_sources = []
shm_sources = []
core_sources = []
wire_sources = []
wire_json_sources = []
server_sources = []
client_sources = []
sim_sources = []

foreach folder : [
  'base', 'text',
  'nr/mcs', 'nr/config', 'nr/report', 'nr/codebook',
  'nr/beam', 'nr/uci', 'nr/tdd', 'nr/signalling', 'nr/rs',
  'lte', 'rrc/syntax', 'rrc/compile', 'rrc/lte', 'adapt', 'timing', 'shm',
  'core', 'core/ue_state', 'wire', 'server', 'client', 'sim/random', 'sim/radio', 'sim/ue', 'sim/gnb',
]
  subdir(folder)
endforeach

archives = {}
layers = {}
foreach layer : [
  ['base', base_sources, [], [libm]],
  ['text', text_sources, ['base'], [cjson]],
  ['nr', nr_sources, ['base'], []],
  ['lte', lte_sources, ['base'], []],
  ['rrc', rrc_sources, ['nr', 'lte', 'text'], []],
  ['adapt', adapt_sources, ['nr', 'lte'], []],
  ['timing', timing_sources, ['nr'], []],
  ['shm', shm_sources, ['adapt', 'timing'], []],
  ['core', core_sources, ['rrc', 'shm'], []],
  ['wire', wire_sources, ['base'], [proto_dep, wire_headers]],
  ['wire_json', wire_json_sources, ['wire', 'text'], []],
  ['server', server_sources, ['core', 'wire_json'], [dependency('zlib')]],
  ['client', client_sources, ['shm', 'wire'], []],
  ['sim', sim_sources, ['client', 'core'], []],
]
  needs = layer[3]
  foreach below : layer[2]
    needs += layers[below]
  endforeach
  archive = static_library(layer[0], layer[1], include_directories: include, dependencies: needs,
    c_args: [strict, lto_objects])
  archives += {layer[0]: archive}
  layers += {layer[0]: declare_dependency(link_with: archive, include_directories: include, dependencies: needs)}
endforeach

# Of the layers below, it takes only the functions that it calls.
libcsid = shared_library('csid', link_whole: archives['client'], dependencies: [layers['shm'], layers['wire']],
  link_args: [lto_link, '-Wl,--version-script=' + client_symbols], link_depends: client_symbols,
  version: meson.project_version(), soversion: 0, install: true)
import('pkgconfig').generate(name: 'csid', description: 'Client library of csid, the CSI daemon for 5G gNBs',
  libraries: ['-L${libdir}', '-lcsid'])

subdir('ctl')
