sim_sources += files(
  'lte.c', 'timing.c', 'uci.c',
)

example_texts = []
foreach name : ['1-port', '4-port', '32-port', 'beams', 'triggered', 'lte-wideband', 'lte-8-port']
  example = import('fs').read(meson.project_source_root() / 'config/ue' / name + '.json')
  example_texts += '    [SIM_EXAMPLE_@0@] = "@1@",'.format(name.underscorify().to_upper(),
    ''.join(example.split()).replace('"', '\\"'))
endforeach
sim_sources += configure_file(input: 'examples.c.in', output: 'examples.c',
  configuration: {'texts': '\n'.join(example_texts)})
