client_sources += files(
  'handle.c',
  'calls/changes.c', 'calls/phy.c', 'calls/planning.c', 'calls/slot.c', 'calls/status.c',
  'local/clock.c', 'local/decision.c', 'local/due.c', 'local/facts.c', 'local/sizing.c', 'local/triggers.c',
  'session/events.c', 'session/journal.c', 'session/link.c', 'session/replay.c', 'session/restore.c',
  'session/store.c', 'session/wait.c',
  'wire/common.c', 'wire/encode.c', 'wire/reports.c', 'wire/schedule.c', 'wire/setup.c',
)
client_symbols = meson.current_source_dir() / 'libcsid.map'
install_headers('csid.h')
