/* Serves the requests that set up a connection. */
#ifndef SERVER_REQUESTS_SESSION_H
#define SERVER_REQUESTS_SESSION_H

#include "server/call/call.h"

void serve_hello(struct call *call, const Csid__V1__Hello *hello);

/* Replaces the peer's subscription. */
void serve_subscribe(struct call *call, const Csid__V1__Subscribe *request);

#endif
