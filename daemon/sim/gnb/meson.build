sim_sources += files('attach.c', 'audit.c', 'compare.c', 'daemon.c', 'downlink.c', 'gnb.c', 'pattern.c',
  'phy.c', 'population.c', 'requests.c', 'semi_persistent.c', 'signalling.c', 'ue.c', 'ue_lte.c', 'ue_timing.c')

configure_file(input: 'prefix.h.in', output: 'prefix.h', configuration: {
  'bindir': get_option('prefix') / get_option('bindir'),
  'sbindir': get_option('prefix') / get_option('sbindir'),
})

example_texts = []
foreach name : ['1-port', '4-port', '32-port', 'beams', 'triggered', 'lte-wideband', 'lte-8-port']
  example = import('fs').read(meson.project_source_root() / 'config/ue' / name + '.json')
  example_texts += '    [SIM_EXAMPLE_@0@] = "@1@",'.format(name.underscorify().to_upper(),
    ''.join(example.split()).replace('"', '\\"'))
endforeach
sim_sources += configure_file(input: 'examples.c.in', output: 'examples.c',
  configuration: {'texts': '\n'.join(example_texts)})
