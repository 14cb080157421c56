/* UCI can overtake the commit or the slot that makes it expected. It then waits in its cell for a few slots.
 */
#ifndef CORE_REPORT_EARLY_UCI_H
#define CORE_REPORT_EARLY_UCI_H

#include <sys/queue.h>

#include "core/model/uci.h"

struct core_early_uci {
    TAILQ_ENTRY(core_early_uci) in_cell;
    struct core_uci uci; /* points into `octets` */
    int64_t slot;
    int64_t until; /* the slot in which it has its last chance to match */
    uint32_t size; /* of its block in the core's heap */
    uint8_t octets[];
};

/* Stores a copy. False if the UCI cannot wait: it came as fields, its slot is outside the window, or the
 * limit `held_uci` is reached. */
bool core_add_early_uci(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci);

void core_remove_early_uci(struct core *core, struct core_cell *cell, struct core_early_uci *early);

#endif
