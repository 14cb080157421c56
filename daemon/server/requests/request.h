/* Checks that a peer may make a request, passes it to the function that serves its kind, and replies. */
#ifndef SERVER_REQUESTS_REQUEST_H
#define SERVER_REQUESTS_REQUEST_H

#include "server/call/call.h"

/* Unpacks and serves one Request, and queues its Reply. If that leaves the peer `searching`, there is no
 * Reply yet: call it again with the same octets. */
void answer_request(struct call *call, struct wire_span octets);

/* Gives a call its reply. The scratch memory must still be empty. */
void begin_reply(struct call *call, struct reply *reply);

/* Serves a request into the call's reply, and queues no Reply. */
void serve_request(struct call *call, const Csid__V1__Request *request);

#endif
