# Against the shared library and its header alone, as a gNB builds.
executable('scheduler', 'scheduler.c', include_directories: '../daemon/client', link_with: libcsid, c_args: strict)
