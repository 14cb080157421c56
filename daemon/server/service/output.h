/* What waits to be sent to a peer. */
#ifndef SERVER_SERVICE_OUTPUT_H
#define SERVER_SERVICE_OUTPUT_H

#include "server/service/service.h"

/* DaemonFrames with their lengths, valid until the service is next called. It need not be all that waits: a
 * slow reader's decisions are encoded only once the output before them is sent. */
struct core_bytes service_output(struct service_peer *peer);

/* Drops the first `size` octets of that output. */
void service_sent(struct service_peer *peer, size_t size);

bool service_has_output(const struct service_peer *peer);

/* False while so much output waits for the peer that its frames must wait too. */
bool service_may_feed(const struct service_peer *peer);

#endif
