server_sources += files(
  'log.c',
  'record/recorder.c', 'record/replay.c',
  'service/activations.c', 'service/call.c', 'service/cells.c', 'service/commits.c', 'service/copy.c',
  'service/decisions.c', 'service/events.c', 'service/link.c', 'service/output.c', 'service/part2.c',
  'service/precoders.c', 'service/publish.c', 'service/reports.c', 'service/requests.c', 'service/schedule.c',
  'service/service.c', 'service/snapshot.c', 'service/status.c', 'service/subscribe.c', 'service/triggers.c',
  'service/ues.c',
  'settings/apply.c', 'settings/curves.c', 'settings/settings.c', 'settings/statics.c',
  'wire/arena.c', 'wire/json_read.c', 'wire/json_write.c', 'wire/queue.c', 'wire/quick.c',
)

# Only the daemon itself has these, and their libraries.
csid_sources = files(
  'loop/connection.c', 'loop/daemon.c', 'loop/http.c', 'loop/listener.c', 'loop/main.c', 'loop/metrics.c',
  'loop/reload.c',
)
