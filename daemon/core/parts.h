/* What the files of life/ and slot/ call of each other. Private to core/. */
#ifndef CORE_PARTS_H
#define CORE_PARTS_H

#include "core/find.h"

/* cell.c */
bool core_check_bwps(const struct nr_band bwps[NR_BWP_IDS], struct error *error);

/* clock.c */

/* Unwraps the time of something that will be remembered: the first such fixes the cell's count. */
bool core_anchor(struct core *core, struct core_cell *cell, struct core_time time, int64_t *slot,
                 struct error *error);

/* core.c */
bool core_copy_bytes(struct core_bytes bytes, void **copy, struct error *error);
__attribute__((cold, format(printf, 6, 7))) void core_notify(struct core *core, enum core_notice_kind kind,
                                                             struct core_time time, const struct core_ue *ue,
                                                             uint32_t rnti, const char *format, ...);

/* link.c: a UE's and its links' places in the core and the table. The limits have been checked. */
struct core_ue *core_make_ue(struct core *core, uint64_t ue_id, uint16_t rnti);
struct core_ue_cell *core_make_ue_cell(struct core *core, struct core_ue *ue, struct core_cell *cell,
                                       const struct adapt_settings *settings);
void core_drop_ue_cell(struct core *core, struct core_ue_cell *ue_cell);
void core_drop_ue(struct core *core, struct core_ue *ue);
/* These give back memory, and leave the table alone. The last accepts an unused cell, and leaves one. */
void core_free_ue_cell_memory(struct core *core, struct core_ue_cell *ue_cell);
void core_free_ue_memory(struct core_ue *ue);
void core_free_cell(struct core_cell *cell);
void core_set_rnti(struct core *core, struct core_ue *ue, uint16_t rnti);

/* facts.c */

/* Whether the table is sure to take any one change of a UE. */
bool core_check_room(const struct core *core, struct error *error);
/* Publishes the UE's facts and files it in the calendars. With a `commit`, they name it as their last. */
void core_publish_csi_state(struct core *core, struct core_ue *ue, const struct core_commit *commit);
void core_withdraw_csi_state(struct core *core, struct core_ue *ue);
/* Lets the tracker drop what lies before the link's oldest slot. */
void core_prune_log(struct core *core, struct core_ue_cell *ue_cell);

/* occasion.c */
void core_visit_ue_cell(struct core *core, const struct core_ue_cell *ue_cell, int64_t slot,
                        core_occasion_visitor *visit, void *context);
/* The UEs that may report in a slot, by position, in `core->candidates`. */
size_t core_candidates(struct core *core, const struct core_cell *cell, int64_t slot);

/* changed_slots.c: after a commit has changed an NR UE's facts, and before they are published. */
void core_mark_committed_slots(struct core *core, const struct core_ue *ue, const struct nr_commit *commit,
                               const struct nr_effect *effect, struct core_changed_slots *changed);

/* expect.c */
void core_expect_slot(struct core *core, struct core_cell *cell, int64_t slot);
/* After a change that reaches back to `slot` of `cell`: what the UE has not yet sent is expected anew. */
void core_expect_again(struct core *core, struct core_ue *ue, const struct core_cell *cell, int64_t slot);
void core_expire_slot(struct core *core, struct core_cell *cell, int64_t slot);
void core_drop_expectation(struct core *core, struct core_expectation *expectation);
/* Counts it as missed, and drops it. */
void core_miss(struct core *core, struct core_expectation *expectation);

/* uci.c: false if the bits have to wait, unless this is their `last_chance`. */
bool core_place_uci(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci,
                    bool last_chance);
/* decode.c: the bits have met their expectation. */
void core_decode(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci);

/* hold.c */
bool core_hold(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci);
void core_retry_held(struct core *core, struct core_cell *cell, bool last_chance);

/* decision.c */

/* Lets the link's decision be changed. core_publish_decision must follow, before any other is drafted. */
static inline struct shm_decision *core_draft_decision(struct core *core, const struct core_ue_cell *ue_cell)
{
    return shm_begin(&core->shm, ue_cell->shm);
}

static inline void core_publish_decision(struct core *core, const struct core_ue_cell *ue_cell)
{
    struct shm_ue_cell *entry = ue_cell->shm;
    struct shm_decision *draft = &entry->decision;
    shm_copy(&draft->estimate, &ue_cell->adapt.estimate, sizeof draft->estimate);
    adapt_decide(&core->params.curves, &ue_cell->adapt.estimate,
                 ue_cell->cell->now + core->settings.lead_slots, &draft->ready);
    shm_end(entry);
    if (core->sink.decision)
        core->sink.decision(core->sink.context, ue_cell->position);
}

static inline const struct shm_details *core_details(const struct core *core,
                                                     const struct core_ue_cell *ue_cell)
{
    size_t size;
    return shm_peek(&core->shm, &ue_cell->shm->details, &size);
}

static inline uint32_t core_fresh_slots(const struct core *core, const struct core_cell *cell,
                                        uint32_t period_slots)
{
    return MAX(core->settings.fresh_ms << cell->mu, 3 * period_slots);
}

void core_draft_details(const struct core *core, const struct core_ue_cell *ue_cell,
                        struct shm_details *details);
/* While a decision is drafted. */
void core_publish_details(struct core *core, const struct core_ue_cell *ue_cell,
                          const struct shm_details *details);
/* The channel is no longer the one that was measured before `slot`. */
void core_invalidate(struct core *core, struct core_ue_cell *ue_cell, int64_t slot);

/* measure.c: takes a decoded report, sent in `slot` of the measured cell, as evidence. False if set aside. */
bool core_measure(struct core *core, const struct core_report *report, const struct nr_csi *csi, int64_t slot,
                  bool has_crc);

/* pmi.c */
/* Grows the room for what `config` reports about serving cell `index`. False if memory is short. */
bool core_reserve_pmis(struct core *core, struct core_pmis *room, unsigned index,
                       const struct rrc_config *config);
void core_free_pmis(struct core *core, struct core_pmis *room);
/* Keeps the PMI of an entry in the drafted decision. */
void core_keep_pmi(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                   const struct nr_csi *csi, unsigned entry, int64_t slot);
/* Drops the PMIs of a configuration that the UE no longer has. */
void core_review_pmis(struct core *core, struct core_ue_cell *ue_cell);

/* phy.c */
enum core_status core_make_phy(struct core *core, const struct core_cell_setup *setup, struct core_phy **phy,
                               const struct warnings *warnings, struct error *error);
bool core_same_phy(const struct core_phy *a, const struct core_phy *b);
void core_free_phy(struct core_phy *phy);
void core_publish_maps(struct core *core, struct core_cell *cell);
void core_describe_phy(const struct core_cell *cell, struct core_cell_status *status);
/* Numbers the two-part layouts of a configuration for `core_map_of`, and warns of what the tables lack. */
void core_bind_phy(struct core *core, struct core_cell *cell, const struct nr_meas *meas,
                   const struct warnings *warnings);
uint16_t core_map_of(void *core, const struct nr_layout *layout, unsigned sub_mask);
uint16_t core_matrix_of(const struct core *core, struct core_cell *cell, const struct nr_layout *layout,
                        const struct nr_sub_report *sub_report, unsigned subband);

/* signals.c */
void core_register_signals(struct core *core, struct core_ue_cell *ue_cell);
void core_unregister_signals(struct core *core, struct core_ue_cell *ue_cell);
/* Of resources that spoil those of the cell's other UEs. `link` is that of `meas`, or NULL if it is new. */
void core_warn_of_signals(const struct core *core, const struct core_cell *cell,
                          const struct core_ue_cell *ue_cell, const struct nr_meas *meas,
                          const struct warnings *warnings);

/* watch.c: links with something ahead of them are looked at in every slot, until it has passed. */
enum core_upset {
    CORE_TRIGGERED, /* it has aperiodic signals until then */
    CORE_ADDED,     /* its standing signals begin then */
    CORE_CHANGED,   /* they change then, and an old configuration may end */
    CORE_SWITCHED,  /* and its CSI may turn stale */
};
void core_watch_ue_cell(struct core *core, struct core_ue_cell *ue_cell, int64_t slot, enum core_upset upset);
void core_unwatch(struct core *core, struct core_ue_cell *ue_cell);
void core_step_watched(struct core *core, struct core_cell *cell);

/* lte.c */
void core_lte_visit(const struct core_ue_cell *ue_cell, int64_t slot, core_occasion_visitor *visit,
                    void *context);
unsigned core_lte_bits(const struct core_expectation *expectation);
void core_lte_lose(struct core *core, const struct core_expectation *expectation);
void core_lte_decode(struct core *core, const struct core_expectation *expectation,
                     const struct core_uci *uci);
struct nr_effect core_lte_commit(struct core_lte *lte, const struct nr_commit *commit, struct error *error);
/* Makes a confirmed configuration the current one, if it holds in `slot`. */
bool core_lte_promote(struct core_lte *lte, int64_t slot);
/* The newest that is not pending. */
const struct rrc_lte *core_lte_confirmed(const struct core_lte *lte);
void core_lte_jump(struct core_lte *lte);

#endif
