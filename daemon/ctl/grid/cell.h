/* The options that tell an offline command a cell's TDD pattern and SSB. */
#ifndef CTL_GRID_CELL_H
#define CTL_GRID_CELL_H

#include "nr/rs/conflict.h"
#include "text/fields/field.h"

struct ctl_cell_options {
    struct nr_tdd_pattern patterns[2];
    size_t pattern_count;
    struct nr_ssb ssb;
};

/* --tdd and --ssb, for TEXT_GROUP. */
extern const struct text_field ctl_cell_fields[];

bool ctl_cell_make(struct nr_rs_cell *cell, const struct ctl_cell_options *options, unsigned mu,
                   struct error *error);

#endif
