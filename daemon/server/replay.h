/* Feeds a recording to a service of its own, which then decides as the daemon did.
 *
 * To watch, open a peer on that service under REPLAY_CLIENT, give it a Hello and a Subscribe with
 * service_call(), and read service_output() after each step. What the recorded peers got is dropped. */
#ifndef SERVER_REPLAY_H
#define SERVER_REPLAY_H

#include "server/service/service.h"

#include <stdio.h>

#define REPLAY_CLIENT UINT32_MAX /* never a recorded peer's */

struct replay;

/* `file` stays the caller's. `controller` is NULL to use the recorded controllers; otherwise every UE gets
 * this one. NULL, with the cause, for a file that is no recording or has a newer format. */
struct replay *replay_new(FILE *file, const enum adapt_controller *controller, struct error *error);
void replay_free(struct replay *replay);

struct service *replay_service(const struct replay *replay);

enum replay_status {
    REPLAY_STEPPED,
    REPLAY_ENDED,
    REPLAY_TORN,    /* it ends within a record, as after a crash; all before that was good */
    REPLAY_DAMAGED, /* for this and REPLAY_TORN, `error` says where */
};

/* Applies one record. */
enum replay_status replay_step(struct replay *replay, struct error *error);

struct replay_progress {
    uint64_t bytes, records, frames;
    uint64_t elapsed_ms; /* by the daemon's clock */
    bool late;           /* it began after the daemon did, so early decisions may differ from the daemon's */
};

struct replay_progress replay_progress(const struct replay *replay);

#endif
