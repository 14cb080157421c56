protoc = find_program('protoc-c')
proto_generated = []
proto_headers = []
proto_files = []

foreach name : ['cell', 'commit', 'common', 'csid', 'decision', 'report', 'schedule', 'stored', 'ue']
  generated = custom_target(name + '.pb-c', input: name + '.proto', output: [name + '.pb-c.c', name + '.pb-c.h'],
    command: [protoc, '-I', '@SOURCE_ROOT@/proto', '--c_out=@BUILD_ROOT@/proto', '@INPUT@'])
  proto_generated += generated
  proto_headers += generated[1]
  proto_files += files(name + '.proto')
  install_data(name + '.proto', install_dir: get_option('datadir') / 'csid/proto/csid/v1')
endforeach

# All of them as one FileDescriptorSet, for daemon/wire/generate.py.
proto_schema = custom_target('schema', input: proto_files, output: 'schema.pb',
  command: [protoc, '-I', '@SOURCE_ROOT@/proto', '-o', '@OUTPUT@', '@INPUT@'])
