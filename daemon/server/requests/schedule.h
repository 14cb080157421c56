/* Serves the questions about one slot. */
#ifndef SERVER_REQUESTS_SCHEDULE_H
#define SERVER_REQUESTS_SCHEDULE_H

#include "server/call/call.h"

/* The reports that are due, and the signals to transmit. */
void serve_schedule(struct call *call, const Csid__V1__ScheduleRequest *request);

/* The signals that a PDSCH to one UE must avoid. */
void serve_avoid(struct call *call, const Csid__V1__AvoidRequest *request);

#endif
