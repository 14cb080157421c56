/* Sends the journal's entries: for the first time, or again to a daemon that may not have them. */
#ifndef CLIENT_JOURNAL_REPLAY_H
#define CLIENT_JOURNAL_REPLAY_H

#include "client/journal/journal.h"

/* Queues a bounded number of entries on the connection, as far as its queue and CLIENT_WINDOW allow. */
void journal_send(struct journal *journal);

/* The connection has ended: sending starts again from the first entry, and answers that were not acknowledged
 * are discarded. Call it while the shared memory still counts as live. */
void journal_rewind(struct journal *journal);

#endif
