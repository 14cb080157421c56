/* The page of metrics, in Prometheus's text format. Their names and labels are public. */
#ifndef SERVER_LOOP_METRICS_H
#define SERVER_LOOP_METRICS_H

#include "server/loop/state.h"

#include <stdio.h>

/* Each cell's counts of ACKs and NACKs at some earlier moment. Its BLER is that of the time since. */
struct bler_marks {
    unsigned count;
    struct bler_mark {
        uint32_t cell_id;
        uint64_t acks, nacks;
    } cells[SERVICE_MAX_CELLS];
};

/* Notes the present counts. Call it every few seconds. */
void metrics_mark(const struct daemon *daemon, struct bler_marks *marks);

void metrics_print(FILE *out, const struct daemon *daemon, const struct bler_marks *marks);

#endif
