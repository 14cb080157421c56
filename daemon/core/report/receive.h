/* The way of a report through the core. */
#ifndef CORE_REPORT_RECEIVE_H
#define CORE_REPORT_RECEIVE_H

#include "core/model/uci.h"

/* Receives the CSI of one PUCCH or PUSCH. Refuses only what is malformed. Whatever else goes wrong with the
 * bits comes as a notice, perhaps a few slots later, since they may have overtaken their commit. */
enum core_status core_uci(struct core *core, const struct core_uci *uci, struct error *error);

/* Tries again to match the UCI that waits in a cell. With `last_chance`, none of it waits any longer. */
void core_retry_early_uci(struct core *core, struct core_cell *cell, bool last_chance);

#endif
