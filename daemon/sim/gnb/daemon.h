/* A real csid for a simulation, in a temporary folder of its own. */
#ifndef SIM_GNB_DAEMON_H
#define SIM_GNB_DAEMON_H

#include "base/runtime.h"

#include <sys/types.h>

struct sim_daemon {
    pid_t pid; /* 0 if it is not running */
    char folder[80];
    struct runtime_path scheduler, phy;
};

/*
 * Starts it with its default settings, and returns once both sockets take connections. With NULL for
 * `program` it looks beside this program, in PATH, and under the install prefix. The daemon does not get the
 * terminal's signals, and ends if the calling thread does. A failure leaves nothing behind.
 */
bool sim_daemon_start(struct sim_daemon *daemon, const char *program, struct error *error);

/* Ends it and removes the folder. Refuses, with the end of its log, if it had died or does not end cleanly.
 */
bool sim_daemon_stop(struct sim_daemon *daemon, struct error *error);

#endif
