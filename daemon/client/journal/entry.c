#include "client/journal/entry.h"

#include <assert.h>

/* An event that a state does not list cannot happen in it. */
static const uint8_t next_state[JOURNAL_STATES][JOURNAL_EVENTS] = {
    [JOURNAL_QUEUED] = {[JOURNAL_SEND] = JOURNAL_SENT,
                        [JOURNAL_RESEND] = JOURNAL_RESENT,
                        [JOURNAL_DISCONNECT] = JOURNAL_QUEUED},
    [JOURNAL_SENT] = {[JOURNAL_ACCEPT] = JOURNAL_ACCEPTED,
                      [JOURNAL_REFUSE] = JOURNAL_REFUSED,
                      [JOURNAL_DISCONNECT] = JOURNAL_QUEUED},
    [JOURNAL_RESENT] = {[JOURNAL_ACCEPT] = JOURNAL_ACCEPTED,
                        [JOURNAL_REFUSE] = JOURNAL_REFUSED,
                        [JOURNAL_DISCONNECT] = JOURNAL_QUEUED},
    [JOURNAL_ACCEPTED] =
        {[JOURNAL_ACKNOWLEDGE] = JOURNAL_ACKNOWLEDGED, [JOURNAL_DISCONNECT] = JOURNAL_QUEUED},
    [JOURNAL_REFUSED] = {[JOURNAL_ACKNOWLEDGE] = JOURNAL_ACKNOWLEDGED, [JOURNAL_DISCONNECT] = JOURNAL_QUEUED},
    [JOURNAL_ACKNOWLEDGED] = {[JOURNAL_SEND] = JOURNAL_REPLAYING,
                              [JOURNAL_RESEND] = JOURNAL_REPLAYING,
                              [JOURNAL_DISCONNECT] = JOURNAL_ACKNOWLEDGED},
    [JOURNAL_REPLAYING] = {[JOURNAL_ACCEPT] = JOURNAL_ACKNOWLEDGED,
                           [JOURNAL_REFUSE] = JOURNAL_ACKNOWLEDGED,
                           [JOURNAL_DISCONNECT] = JOURNAL_ACKNOWLEDGED},
};

void journal_advance(struct journal_entry *entry, enum journal_event event)
{
    assert(next_state[entry->state][event] != 0);
    entry->state = next_state[entry->state][event];
}
