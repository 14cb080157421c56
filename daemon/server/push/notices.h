/* Reports faults: to the log, and as Notices to clients. */
#ifndef SERVER_PUSH_NOTICES_H
#define SERVER_PUSH_NOTICES_H

#include "server/call/call.h"
#include "server/messages/notice.h"

/* Logs a warning that names the client, cell, slot, UE and RNTI, as far as they are known. `peer` may be
 * NULL. */
void log_fault(struct service *service, enum log_topic topic, const struct service_peer *peer,
               struct subject subject, const char *text);

/* Tells the call's peer and the log why the call failed. */
void notify_refusal(struct call *call, struct subject subject);

/* Tells the peer and the log how many pushes it has lost since it was last told. */
void notify_dropped_pushes(struct service_peer *peer);

void peer_push_notice(struct service_peer *peer, const struct notice *notice);

#endif
