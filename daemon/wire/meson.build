wire_generated = custom_target('wire-schema', input: proto_schema, output: ['fields.h', 'readers.h', 'readers.c'],
  command: [find_program('python3'), files('generate.py'), '@INPUT@', '@OUTDIR@'])
wire_sources += [files('arena.c', 'out.c', 'queue.c', 'read.c', 'read_steps.c'), wire_generated[2]]
wire_headers = declare_dependency(sources: [wire_generated[0], wire_generated[1]])

# A library of its own, since libcsid must not need cJSON.
wire_json_sources += files('json_read.c', 'json_write.c')
