/* All that blocks: waiting for csid, and the request and reply of a CONTROL call. */
#ifndef CLIENT_API_CONTROL_CALL_H
#define CLIENT_API_CONTROL_CALL_H

#include "client/api/handle.h"

enum client_wait {
    CLIENT_WHILE_CONNECTED, /* the wait fails as soon as there is no connection */
    CLIENT_THROUGH_OUTAGES,
};

/* The time, by client_clock_ms(), at which a CONTROL call that starts now times out. */
uint64_t client_deadline(const struct csid *csid);

/* Sends and receives until `done` is true. Returns CSID_OK, CSID_ERR_DOWN or CSID_ERR_TIMEOUT. */
int client_await(struct csid *csid, bool (*done)(const struct csid *), enum client_wait wait,
                 uint64_t deadline_ms);

/* Sends `message` as the field `request` of a Request, and waits for the reply. The message may lie in the
 * handle's `scratch`. With CSID_OK, `*reply` lies in `control.arena`, and is of the kind `expected` unless
 * that is 0. A request is sent again if the connection is replaced meanwhile, so it must be safe
 * to repeat. */
int client_call(struct csid *csid, unsigned request, const void *message, unsigned expected,
                const Csid__V1__Reply **reply);

/* Ends a call whose reply has been converted in `control.arena`. Returns `result`, or CSID_ERR_LIMIT if the
 * arena ran out. */
int client_end_call(struct csid *csid, size_t result);

#endif
