/* The changes that one commit is about to add to the log. */
#ifndef TIMING_COMMITS_DRAFT_H
#define TIMING_COMMITS_DRAFT_H

#include "timing/reports/aperiodic.h"

struct nr_draft {
    const struct csi_state_reader *reader;
    const struct nr_commit *commit;
    const struct csi_state_carrier *carrier; /* that the commit names */
    struct nr_effect effect;
    unsigned count;
    struct nr_log_record log[NR_MAX_COMMIT_RECORDS];
};

/* A new change, at the cell and slot of the effect, for the caller to complete. */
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

enum nr_ruling nr_draft_mac_ce(struct nr_draft *draft);
enum nr_ruling nr_draft_sp_dci(struct nr_draft *draft);

/* The rows that S_0 to S_3 of a MAC CE for an UL BWP stand for (TS 38.321 §6.1.3.16). Returns how many. */
unsigned nr_addressed_reports(const struct csi_state_reader *reader, int config, unsigned ul_bwp,
                              const struct csi_state_report *rows[NR_MAC_CE_REPORTS]);

/* The semi-persistent sets of a DL BWP that one MAC CE names; `im_id` may be NR_NO_ID. False if there
 * are none such. */
bool nr_find_sets(const struct csi_state_reader *reader, int config, unsigned dl_bwp, unsigned nzp_id,
                  unsigned im_id, const struct csi_state_set **nzp, const struct csi_state_set **im);

/* The BWP id for which a BWP field of 0 stands (TS 38.212 §7.3.1.1.2). */
static inline unsigned nr_first_bwp(const struct csi_state_carrier *carrier)
{
    return carrier->flags & NR_CARRIER_FOUR_BWPS ? 1 : 0;
}

#endif
