/* Moves frames between the handle and csid without blocking, and hands each part of a received frame to the
 * journal, the restoration, the event queue or the waiting CONTROL call. */
#ifndef CLIENT_API_EXCHANGE_H
#define CLIENT_API_EXCHANGE_H

#include "client/api/handle.h"

enum {
    CLIENT_TICK_MS = 10 /* how often a waiting thread tries to connect, and looks at the heartbeat */
};

/* Sends the frames that have been ended, and brings csid_fd()'s descriptor up to date. */
void client_send_frames(struct csid *csid);

/* Queues what the journal and the restoration have waiting, ends the open frame, and sends. */
void client_flush(struct csid *csid);

/* Reads once from the socket, and handles the frames. Returns whether more may be waiting. */
bool client_receive_frames(struct csid *csid);

/* Makes csid_fd()'s descriptor wake for the next tick, and for a writable socket while output waits. */
void client_update_epoll(struct csid *csid);

#endif
