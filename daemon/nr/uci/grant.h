/* What makes a PUSCH grant valid, and its beta offsets. */
#ifndef NR_UCI_GRANT_H
#define NR_UCI_GRANT_H

#include "nr/uci/pusch.h"

/* TS 38.213 Tables 9.3-1 and 9.3-2. A reserved index is refused. */
bool nr_beta_ack(unsigned index, uint32_t *beta_x1000, struct error *error);
bool nr_beta_csi(unsigned index, uint32_t *beta_x1000, struct error *error);

/* Refuses a member that is out of range, or that contradicts another. */
bool nr_pusch_check(const struct nr_pusch *grant, struct error *error);

#endif
