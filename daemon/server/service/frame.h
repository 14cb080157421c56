/* Serves the frames that peers send: first the events of a frame, in order, then its request. */
#ifndef SERVER_SERVICE_FRAME_H
#define SERVER_SERVICE_FRAME_H

#include "server/service/service.h"

/* Serves one ClientFrame, given without its length. Any peer may have output afterwards. */
void service_feed(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms);

/* Serves one slice of a ClientFrame, so that other peers can be served in between. A short frame is one
 * slice; of a long one, a slice is a few events or the request. Returns false while some of the frame is
 * left: the peer's next call must then bring the same frame. */
bool service_feed_slice(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms);

/* Queues a Notice that tells a peer why its connection is about to end. */
void service_dismiss(struct service_peer *peer, Csid__V1__Error__Code code, const char *text);

#endif
