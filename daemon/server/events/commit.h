/* Serves a Commit, which says what the gNB has sent to a UE. A value that no field on the air could hold is
 * an error here; whether the rest makes sense is a ruling of the core. */
#ifndef SERVER_EVENTS_COMMIT_H
#define SERVER_EVENTS_COMMIT_H

#include "server/call/call.h"

/* Answers with a Committed if the commit has a sequence number, is not ruled OK, or changes the snapshot. */
void serve_commit(struct call *call, const Csid__V1__Commit *message);

#endif
