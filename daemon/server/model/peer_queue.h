/* Writing to a peer's queue. A push may be dropped if the peer does not read; an answer (a Reply or a
 * Committed) never is.
 *
 * Each is one field of a DaemonFrame, encoded straight into the queue between a `begin` and an `end`. Nothing
 * else may be written to that peer in between. Leaving out the `end` withdraws it. */
#ifndef SERVER_MODEL_PEER_QUEUE_H
#define SERVER_MODEL_PEER_QUEUE_H

#include "server/model/state.h"

/* NULL if the peer has stopped reading: the push then counts as dropped, and must not be built. */
struct wire_out *peer_begin_push(struct service_peer *peer);

/* Queues the push, or drops it if it outgrew limits.queue_bytes or a frame. */
void peer_end_push(struct service_peer *peer);

/* Counts a push that the peer does not get. A Notice of KIND_DROPPED tells it, once it reads again. */
void peer_drop_push(struct service_peer *peer);

/* If an answer does not fit the queue, the peer is marked as `overrun`. */
struct wire_out *peer_begin_answer(struct service_peer *peer);
void peer_end_answer(struct service_peer *peer);

#endif
