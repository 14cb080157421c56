/* Serves the questions about the size of CSI Part 2, from the PHY and from the scheduler. */
#ifndef SERVER_REQUESTS_PART2_H
#define SERVER_REQUESTS_PART2_H

#include "server/call/call.h"

void serve_part2(struct call *call, const Csid__V1__Part2Request *request);

#endif
