/* Changes the settings while the daemon runs. */
#ifndef SERVER_LOOP_RELOAD_H
#define SERVER_LOOP_RELOAD_H

#include "server/loop/state.h"

/* Reads the settings file again. It applies all of a good file that needs no restart, and nothing of a bad
 * one. */
void daemon_reload(struct daemon *daemon);

/* Starts, changes or ends the metrics server and the recording, as `wanted` says. If either fails, both stay
 * as they were. */
bool daemon_set_outputs(struct daemon *daemon, const struct settings *wanted, struct error *error);

#endif
