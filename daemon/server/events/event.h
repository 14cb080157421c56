/* Serves the events of a frame: slots, UCI, HARQ feedback and commits. */
#ifndef SERVER_EVENTS_EVENT_H
#define SERVER_EVENTS_EVENT_H

#include "server/call/call.h"

/* Unpacks one Event and passes it to the core. If it is refused, the call fails and its sender is told. */
void serve_event(struct call *call, struct wire_span octets);

#endif
