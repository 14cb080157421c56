subdir('csid/v1')

proto_include = include_directories('.', is_system: true)
proto_archive = static_library('proto', proto_generated, include_directories: proto_include,
  dependencies: protobuf_c)
proto_dep = declare_dependency(link_with: proto_archive, sources: proto_headers,
  include_directories: proto_include, dependencies: protobuf_c)
