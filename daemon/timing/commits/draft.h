/* The log records that one commit is about to add. They are collected here first, so that a commit that is
 * refused halfway changes nothing. */
#ifndef TIMING_COMMITS_DRAFT_H
#define TIMING_COMMITS_DRAFT_H

#include "timing/commits/commit.h"

struct nr_draft {
    const struct csi_state_reader *reader;
    const struct nr_commit *commit;
    const struct csi_state_carrier *carrier; /* that the commit names */
    struct nr_effect effect;
    unsigned count;
    struct nr_log_record log[NR_MAX_COMMIT_RECORDS];
};

/* Adds a record, at the cell and slot of the effect, for the caller to complete. */
static inline struct nr_log_record *nr_draft_add(struct nr_draft *draft, enum nr_log_kind kind, unsigned id,
                                                 unsigned revision)
{
    struct nr_log_record *record = &draft->log[draft->count++];
    *record = (struct nr_log_record){draft->effect.slot, (uint8_t)kind,     draft->effect.cell,
                                     (uint8_t)id,        (uint8_t)revision, {{0}}};
    return record;
}

static inline enum nr_ruling nr_draft_bad_value(struct nr_draft *draft, const char *cause)
{
    draft->effect.cause = cause;
    return NR_RULING_BAD_VALUE;
}

#endif
