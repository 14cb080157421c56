server_sources += files(
  'log.c',
  'record/recorder.c', 'record/replay.c',
  'service/call.c', 'service/copy.c', 'service/decisions.c', 'service/events.c', 'service/notice.c',
  'service/output.c', 'service/publish.c', 'service/put.c', 'service/reports.c', 'service/service.c', 'service/snapshot.c',
  'service/requests/activations.c', 'service/requests/cells.c', 'service/requests/commits.c',
  'service/requests/dispatch.c', 'service/requests/link.c', 'service/requests/part2.c',
  'service/requests/precoders.c', 'service/requests/schedule.c', 'service/requests/status.c',
  'service/requests/subscribe.c', 'service/requests/triggers.c', 'service/requests/ues.c',
  'settings/apply.c', 'settings/curves.c', 'settings/settings.c', 'settings/statics.c',
)

# Only the daemon itself has these, and their libraries.
csid_sources = files(
  'loop/connection.c', 'loop/daemon.c', 'loop/http.c', 'loop/listener.c', 'loop/main.c', 'loop/metrics.c',
  'loop/reload.c',
)
