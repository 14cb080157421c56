/* Pushes Decisions. A new one is only noted in each subscriber's backlog, and is encoded when output is next
 * sent: so a slow reader gets the newest for each UE and cell, and loses none. */
#ifndef SERVER_PUSH_DECISIONS_H
#define SERVER_PUSH_DECISIONS_H

#include "server/model/state.h"

/* The `decision` function of struct core_sink. `context` is the service. */
void push_note_decision(void *context, uint32_t ue_cell);

/* Encodes the decisions of the peer's backlog, oldest first, while fewer than so many octets are queued. */
void peer_write_decisions(struct service_peer *peer, size_t up_to_bytes);

#endif
