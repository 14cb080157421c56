/* The scheduler socket and the PHY socket: making them, and accepting or refusing clients. */
#ifndef SERVER_LOOP_LISTENER_H
#define SERVER_LOOP_LISTENER_H

#include "server/loop/state.h"

/* Uses the sockets that systemd passed in, and makes the others. */
bool listeners_open(struct daemon *daemon, struct error *error);

/* Accepts clients again on a socket that paused for lack of descriptors. Call it now and then. */
void listeners_resume(struct daemon *daemon);

/* Closes their connections too. */
void listeners_close(struct daemon *daemon);

#endif
