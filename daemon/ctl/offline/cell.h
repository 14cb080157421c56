/* The options that describe a serving cell to the commands that run without a daemon of the user's. */
#ifndef CTL_OFFLINE_CELL_H
#define CTL_OFFLINE_CELL_H

#include "ctl/command.h"
#include "nr/rs/conflict.h"
#include "rrc/compile/config.h"

enum {
    CTL_OTHER_BWPS = NR_BWP_IDS, /* in place of an id: every BWP that no other --bwp names */
};

/* One --bwp. */
struct ctl_bwp_option {
    uint8_t id; /* a BWP-Id, or CTL_OTHER_BWPS */
    struct nr_band band;
};

struct ctl_cell_options {
    struct ctl_bwp_option bwps[NR_BWP_IDS + 1];
    size_t bwp_count;
    uint8_t mu;
    uint8_t serving_cell;
    bool cjt_trp_selection;
    struct nr_tdd_pattern patterns[2];
    size_t pattern_count;
    struct nr_ssb ssb;
};

/* For TEXT_GROUP: --bwp, --scs, --serving-cell, --cjt-trp-selection and --tdd; and, apart, --ssb. */
extern const struct text_field ctl_cell_fields[];
extern const struct text_field ctl_ssb_fields[];

struct ctl_cell {
    struct rrc_context context;
    struct nr_rs_cell radio; /* its TDD pattern and SSB */
    uint8_t first_bwp;       /* the lowest id that it has, on which a UE starts */
    /* BWPs 1 to 4 are each given by id, so MAC CEs name them as 0 to 3 (TS 38.212 Table 7.3.1.1.2-1). */
    bool four_bwps;
};

/* False, with the cause in `call`, if the options contradict each other or the standard. */
bool ctl_cell_make(struct ctl_call *call, const struct ctl_cell_options *options, struct ctl_cell *cell);

#endif
