server_sources += files(
  'log.c', 'replay.c',
  'call/call.c', 'call/fields.c',
  'events/commit.c', 'events/event.c', 'events/report_fields.c',
  'messages/common.c', 'messages/decision.c', 'messages/notice.c', 'messages/offer.c', 'messages/precoder.c',
  'messages/report.c', 'messages/schedule.c', 'messages/snapshot.c', 'messages/status.c',
  'model/counters.c', 'model/parameters.c', 'model/peer_queue.c', 'model/subscription.c',
  'push/decisions.c', 'push/notices.c', 'push/reports.c', 'push/schedules.c', 'push/sink.c',
  'record/recorder.c',
  'requests/activations.c', 'requests/cells.c', 'requests/link_adaptation.c', 'requests/part2.c',
  'requests/request.c', 'requests/schedule.c', 'requests/session.c', 'requests/triggers.c', 'requests/ues.c',
  'service/frame.c', 'service/output.c', 'service/own_client.c', 'service/service.c',
  'settings/apply.c', 'settings/curves.c', 'settings/format.c', 'settings/settings.c', 'settings/statics.c',
)

# Only the daemon itself has these, and their libraries.
csid_sources = files(
  'loop/connection.c', 'loop/daemon.c', 'loop/http.c', 'loop/listener.c', 'loop/main.c', 'loop/metrics.c',
  'loop/reload.c',
)
