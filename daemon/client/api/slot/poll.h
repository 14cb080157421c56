/* Turns the queued results and pushes into events. poll.c also has csid_poll() and csid_fd(). */
#ifndef CLIENT_API_SLOT_POLL_H
#define CLIENT_API_SLOT_POLL_H

#include "client/api/handle.h"

/* The next event that has already been received. False if there is none. It makes no system call. */
bool client_next_event(struct csid *csid, struct csid_event *event);

#endif
