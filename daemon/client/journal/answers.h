/* Matches csid's answers to the journal's entries, and acknowledges those: the caller gets the result, and
 * the entry is dropped, replaced by its snapshot, or kept until its slots have passed. An answer that matches
 * no entry is ignored. */
#ifndef CLIENT_JOURNAL_ANSWERS_H
#define CLIENT_JOURNAL_ANSWERS_H

#include "client/journal/journal.h"

/* csid's answer to a commit. */
void journal_on_committed(struct journal *journal, const Csid__V1__Committed *committed);

/* csid's reply to a request of CLIENT_JOURNAL. */
void journal_on_reply(struct journal *journal, const Csid__V1__Reply *reply);

/* Ends a restoration, once the handle reads the shared memory of the daemon that has answered. */
void journal_acknowledge_all(struct journal *journal);

#endif
