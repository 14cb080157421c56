proto_dep = declare_dependency(dependencies: protobuf_c)
