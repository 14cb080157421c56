/* All that the core does differently for NR and for LTE. core/nr.c and core/lte.c each fill in one table. */
#ifndef CORE_MODEL_TECHNOLOGY_H
#define CORE_MODEL_TECHNOLOGY_H

#include "core/model/uci.h"
#include "timing/commits/commit.h"
#include "timing/reports/report_slots.h"

struct core_changed_slots;
struct core_commit;
struct core_draft;
struct core_serving_status;

struct core_technology {
    const char *name;
    enum shm_technology id;
    enum adapt_table default_mcs_table;
    bool has_aggregation;  /* a UE may have several serving cells */
    bool has_signals;      /* the core follows the UE's CSI-RS and CSI-IM */
    bool has_precoders;    /* the core turns the UE's PMIs into weights */
    bool reports_in_order; /* a report is read under those before it, and no commit changes its size */

    /* Compiles the configurations of a change into the draft. */
    enum core_status (*configure)(struct core_draft *draft);
    /* Fills in the members of `status` that describe the cell's configurations. */
    void (*describe)(const struct core_ue_cell *ue_cell, struct core_serving_status *status);

    /* The UE's CSI state as it is to be published, and whether it has a pending configuration. */
    struct core_bytes (*csi_state)(const struct core_ue *ue, bool *pending);
    /* Both list the periods and offsets at which the UE may report, up to CORE_MAX_KEYS, and return how many:
     * the first from the UE's own CSI state, the second from a published copy. */
    unsigned (*keys)(const struct core_ue *ue, struct nr_key *keys);
    unsigned (*published_keys)(const struct core *core, struct core_bytes csi_state, struct nr_key *keys);
    /* Drops what matters only before `slot`. Returns whether the CSI state changed. */
    bool (*prune_log)(const struct core_ue_cell *ue_cell, int64_t slot);
    /* Lets all that was committed take effect, since its slots no longer mean anything. */
    void (*reset_after_time_jump)(struct core_ue *ue);

    /* Visits the UE's occasions in a slot, the optional ones last. */
    void (*visit_occasions)(struct core *core, const struct core_ue_cell *ue_cell, int64_t slot,
                            core_occasion_visitor *visit, void *context);
    /* Reads the UCI that matched an expectation into `received`. False if there is nothing to apply. */
    bool (*decode)(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                   struct core_received *received);
    /* Updates the channel estimate from each decoded report, and publishes the decision that follows. */
    void (*apply)(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                  const struct core_received *received);

    /* Rules on a commit and applies it. Sets `pruned` if the CSI state changed to make space for it. */
    struct nr_effect (*commit)(const struct core *core, const struct core_ue_cell *ue_cell,
                               const struct nr_commit *commit, bool *pruned, struct error *error);

    /* Each of the rest is NULL where a technology has no need of it. */

    /* Called before the UE's occasions of a slot are visited. Returns whether the CSI state changed. */
    bool (*enter_slot)(const struct core_ue_cell *ue_cell, int64_t slot);
    /* The size that an expected report has now, where that depends on the reports before it. */
    unsigned (*current_bits)(const struct core_expectation *expectation);
    /* An expected report did not come, or could not be read. */
    void (*lose)(struct core *core, const struct core_expectation *expectation);
    /* The id of a disabled report that falls in a slot, with the cause of its being disabled; or -1. */
    int (*find_disabled_report)(const struct core_ue_cell *ue_cell, int64_t slot, const char **cause);
    /* Finds and checks the serving cell and the slot that a commit is aimed at. */
    enum core_status (*resolve_target)(struct core *core, const struct core_ue_cell *ue_cell,
                                       const struct core_commit *given, struct nr_commit *commit,
                                       struct error *error);
    /* Marks just the slots that a commit has altered. Without it, all the UE's slots are marked. */
    void (*mark_committed_slots)(struct core *core, const struct core_ue *ue, const struct nr_commit *commit,
                                 const struct nr_effect *effect, struct core_changed_slots *changed);
};

#endif
