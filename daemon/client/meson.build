# In the order of the chain: a file calls only those before it.
client_sources += files(
  'convert/common.c', 'convert/encode.c', 'convert/dci.c', 'convert/reports.c', 'convert/schedule.c',
  'convert/setup.c',
  'connection.c', 'mapping.c', 'cells.c', 'memory.c',
  'journal/event_queue.c', 'journal/entry.c', 'journal/ues.c', 'journal/journal.c', 'journal/replay.c',
  'journal/answers.c',
  'restore.c',
  'api/exchange.c',
  'api/local/time.c', 'api/local/ue_copy.c', 'api/local/payload.c', 'api/local/due.c', 'api/local/decision.c',
  'api/local/triggers.c', 'api/local/sizing.c',
  'api/slot/slot.c', 'api/slot/commit.c', 'api/slot/poll.c',
  'api/control/call.c', 'api/control/changes.c', 'api/control/events.c', 'api/control/phy.c',
  'api/control/planning.c', 'api/control/status.c',
  'api/open.c',
)
client_symbols = meson.current_source_dir() / 'libcsid.map'
install_man('libcsid.3')
install_headers('csid.h')
install_headers(
  'csid/common.h', 'csid/setup.h', 'csid/slot.h', 'csid/commits.h', 'csid/triggers.h', 'csid/decisions.h',
  'csid/phy.h', 'csid/events.h', 'csid/diagnostics.h', subdir: 'csid')
