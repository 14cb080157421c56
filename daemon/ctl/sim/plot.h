/* SINR, MCS and BLER over time, gathered block by block and drawn as SVG. */
#ifndef CTL_SIM_PLOT_H
#define CTL_SIM_PLOT_H

#include "base/error.h"
#include "sim/gnb/gnb.h"

enum {
    CTL_PLOT_UES = 6,
    CTL_PLOT_BINS = 400,
};

/* Start as `{0}`. The bins double in width whenever the run outgrows them. */
struct ctl_plot {
    unsigned doublings;
    struct ctl_plot_bin {
        double blocks;
        double sums[3]; /* of SINR, MCS and errors */
    } bins[CTL_PLOT_UES][CTL_PLOT_BINS];
};

/* For sim_setup.on_block. Only the first CTL_PLOT_UES UEs are kept. */
void ctl_plot_add(void *context, const struct sim_block *block);

bool ctl_plot_draw(const struct ctl_plot *plot, const struct sim_gnb *gnb, const struct sim_setup *setup,
                   const char *path, struct error *error);

#endif
