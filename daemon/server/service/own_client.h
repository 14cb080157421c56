/* The daemon as its own client: it sets up static cells and UEs, copies a service and begins a recording with
 * the requests that any client would send. */
#ifndef SERVER_SERVICE_OWN_CLIENT_H
#define SERVER_SERVICE_OWN_CLIENT_H

#include "server/service/service.h"

/* Serves one request, and drops its reply. False, with the cause, if it is refused. `warnings` may be NULL.
 */
bool service_call(struct service_peer *peer, const Csid__V1__Request *request,
                  const struct warnings *warnings, struct error *error);

/* Sets up the cells and UEs of `service` in an empty service, through that one's peer `to`. Without
 * `all_ues`, it copies just enough UEs that each cell that has some gets one. */
bool service_copy(struct service *service, struct service_peer *to, bool all_ues, struct error *error);

/* From now on all input also goes to `recorder`; NULL ends that. The recording starts with the settings and,
 * if the service is in use, with the requests that set up its peers, cells and UEs again. */
void service_record(struct service *service, struct recorder *recorder);

#endif
