/* What waits for a peer, and what is lost when it does not read. Each push or answer is one field of a
 * DaemonFrame, which is put straight into the peer's queue between a `begin` and an `end`. Nothing else may
 * be written to that peer in between. Leaving out the `end` withdraws it. Private to this folder. */
#ifndef SERVER_SERVICE_OUTPUT_H
#define SERVER_SERVICE_OUTPUT_H

#include "server/service/notice.h"
#include "server/service/state.h"

/* NULL if the peer has stopped reading: the push then counts as dropped, and must not be built. */
struct wire_out *peer_begin_push(struct service_peer *peer);

/* Queues the push, or drops it if it outgrew the peer's share of the queue, or a frame. */
void peer_end_push(struct service_peer *peer);

/* Counts a push that the peer does not get. A Notice of KIND_DROPPED tells it, once it reads again. */
void peer_drop_push(struct service_peer *peer);

void peer_push_notice(struct service_peer *peer, const struct notice *notice);

/* An answer is never dropped: if it finds no room, the peer gets the flag SERVICE_OVERRUN. */
struct wire_out *peer_begin_answer(struct service_peer *peer);
void peer_end_answer(struct service_peer *peer);

/* Writes the decisions of its backlog, oldest first, while fewer than so many octets wait. */
void peer_write_decisions(struct service_peer *peer, size_t up_to_bytes);

#endif
