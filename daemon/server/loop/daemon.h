/* Starts the daemon, keeps its heartbeat, and ends it. */
#ifndef SERVER_LOOP_DAEMON_H
#define SERVER_LOOP_DAEMON_H

#include "server/settings/settings.h"

/* Serves until SIGTERM or SIGINT, and frees the settings. False, with the cause, if it could not start. */
bool daemon_run(const struct settings_source *source, struct settings *settings, struct error *error);

#endif
