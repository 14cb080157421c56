base_sources += files('error.c', 'heap.c', 'runtime.c', 'simd.c')
