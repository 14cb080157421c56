sim_sources += files(
  'attach.c', 'audit.c', 'cell.c', 'compare.c', 'daemon.c', 'downlink.c', 'gnb.c', 'pattern.c', 'phy.c',
  'population.c', 'requests.c', 'semi_persistent.c', 'setup.c', 'signalling.c',
)

configure_file(input: 'prefix.h.in', output: 'prefix.h', configuration: {
  'bindir': get_option('prefix') / get_option('bindir'),
  'sbindir': get_option('prefix') / get_option('sbindir'),
})
