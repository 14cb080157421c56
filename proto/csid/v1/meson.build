protoc = find_program('protoc-c')
proto_generated = []
proto_headers = []

foreach name : ['cell', 'commit', 'common', 'csid', 'decision', 'report', 'schedule', 'stored', 'ue']
  generated = custom_target(name + '.pb-c', input: name + '.proto', output: [name + '.pb-c.c', name + '.pb-c.h'],
    command: [protoc, '-I', '@SOURCE_ROOT@/proto', '--c_out=@BUILD_ROOT@/proto', '@INPUT@'])
  proto_generated += generated
  proto_headers += generated[1]
  install_data(name + '.proto', install_dir: get_option('datadir') / 'csid/proto/csid/v1')
endforeach
