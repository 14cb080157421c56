/* What csictl sim prints when it is done. */
#ifndef CTL_SIM_RESULTS_H
#define CTL_SIM_RESULTS_H

#include "sim/gnb/gnb.h"

/* All UEs together. */
struct sim_tally ctl_sim_total(const struct sim_gnb *gnb, const struct sim_setup *setup);

void ctl_sim_print(const struct sim_gnb *gnb, const struct sim_setup *setup);
void ctl_sim_print_json(const struct sim_gnb *gnb, const struct sim_setup *setup);

#endif
