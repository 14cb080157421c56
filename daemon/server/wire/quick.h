/* Slot, Uci and Harq as clients usually send them, read several times faster than protobuf-c does. */
#ifndef SERVER_WIRE_QUICK_H
#define SERVER_WIRE_QUICK_H

#include "csid/v1/csid.pb-c.h"
#include "server/wire/varint.h"

/* Needs no initialising. `event` points into the rest, and into the octets. */
struct wire_event {
    Csid__V1__Event event;
    union {
        Csid__V1__Slot slot;
        Csid__V1__Uci uci;
        Csid__V1__Harq harq;
    };
    Csid__V1__Time time;
    Csid__V1__Bits parts[2];
};

/* With true, the result is protobuf-c's. False says only that this Event, good or bad, is left to that. */
bool wire_read_event(struct wire_span octets, struct wire_event *read);

#endif
