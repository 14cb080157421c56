/* The connections of clients, which take turns. In its turn each is read at most once and served for a
 * bounded time. Then every connection that has output gets one write. */
#ifndef SERVER_LOOP_CONNECTION_H
#define SERVER_LOOP_CONNECTION_H

#include "server/loop/state.h"

/* Octets that wait within csid, over the connections of one socket. */
struct queue_depths {
    size_t input, output, longest_output;
};

/* Takes over the descriptor of an accepted client. If it returns false, the descriptor is still the caller's.
 */
bool connection_open(struct listener *listener, int descriptor);

/* One round of turns, after each poll of the loop. `turn->data` is the daemon. */
void connections_serve(uv_check_t *turn);

void connections_close(struct listener *listener);
struct queue_depths connections_depths(const struct listener *listener);

#endif
