/* Serves the searches for offers and plans: how to get an aperiodic report from a UE. */
#ifndef SERVER_REQUESTS_TRIGGERS_H
#define SERVER_REQUESTS_TRIGGERS_H

#include "server/call/call.h"

/* Each searches for one slice. While it leaves the peer `searching`, call it again with the same request. */
void serve_offers(struct call *call, const Csid__V1__OffersRequest *request);
void serve_plan(struct call *call, const Csid__V1__PlanRequest *request);

/* Abandons the peer's search, if it has one. */
void peer_end_search(struct service_peer *peer);

/* Reads Subscribe.offers. The call fails if the search could be too wide for some UE. */
struct grant_search call_read_subscribed_search(struct call *call, const Csid__V1__OffersRequest *request);

#endif
