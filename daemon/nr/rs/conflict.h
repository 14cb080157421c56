/* CSI-RS and CSI-IM that get in each other's way, or lie where the cell cannot send them. */
#ifndef NR_RS_CONFLICT_H
#define NR_RS_CONFLICT_H

#include "nr/config/meas.h"
#include "nr/rs/signal.h"
#include "nr/rs/ssb.h"
#include "nr/tdd/tdd.h"

/* What is known of the cell. */
struct nr_rs_cell {
    struct nr_cell_timing timing;
    struct nr_ssb ssb;
};

/* The lowest element that two signals share. */
struct nr_rs_clash {
    uint16_t crb;
    uint8_t symbol;
    uint8_t subcarrier;
};

/* Whether two signals of one slot collide on a resource element. Two that are nr_rs_alike do not, nor do two
 * of zero power. `clash` may be NULL. */
bool nr_rs_clash(const struct nr_rs_signal *a, const struct nr_rs_signal *b, struct nr_rs_clash *clash);

enum nr_rs_obstacle {
    NR_RS_ON_UPLINK = 1,
    NR_RS_ON_SSB = 2,
};

/* The obstacles of a signal in an absolute slot, as a mask of enum nr_rs_obstacle. */
unsigned nr_rs_obstacles(const struct nr_rs_cell *cell, const struct nr_rs_signal *signal, int64_t slot);

/*
 * Warns of all that one configuration shows: resources that share elements in a common slot or under one
 * trigger state, and periodic or semi-persistent ones on uplink symbols or on the SSB. It depends only on
 * `meas->shared` and the cell. Returns how many conflicts there are; only the first few are spelt out.
 */
unsigned nr_rs_warn(const struct nr_meas *meas, const struct nr_rs_cell *cell,
                    const struct warnings *warnings);

#endif
