/* An LTE UE on the slot path: its occasions, its reports, and the decision that follows from them. */
#include "core/parts.h"

const struct rrc_lte *core_lte_confirmed(const struct core_lte *lte)
{
    return shm_lte_uses_next(&lte->csi_state, NR_SLOT_MAX, false) ? &lte->next : &lte->current;
}

static void drop_next(struct core_lte *lte)
{
    lte->next = (struct rrc_lte){0};
    lte->csi_state.next = (struct lte_csi_state){0};
    lte->csi_state.next_from = INT64_MAX;
    lte->csi_state.pending = false;
}

bool core_lte_promote(struct core_lte *lte, int64_t slot)
{
    if (!shm_lte_uses_next(&lte->csi_state, slot, false))
        return false;
    lte->current = lte->next;
    lte->csi_state.current = lte->csi_state.next;
    drop_next(lte);
    return true;
}

void core_lte_jump(struct core_lte *lte)
{
    core_lte_promote(lte, NR_SLOT_MAX);
    if (lte->csi_state.pending)
        lte->csi_state.next_from = NR_SLOT_MIN;
    lte->csi_state.current.state.doubtful = lte->csi_state.current.schedule.ri_period > 0;
}

struct nr_effect core_lte_commit(struct core_lte *lte, const struct nr_commit *commit, struct error *error)
{
    struct nr_effect effect = {
        .ruling = NR_RULING_OK, .changed = true, .cell = commit->cell, .slot = commit->slot};
    if (commit->kind != NR_COMMIT_CONFIRM && commit->kind != NR_COMMIT_ABORT) {
        error_set(error, "an LTE UE takes no commits but those that confirm or abort a configuration");
        return (struct nr_effect){.ruling = NR_RULING_BAD_VALUE};
    }
    if (!lte->csi_state.pending) {
        error_set(error, "%s", nr_ruling_text(NR_RULING_NOT_PENDING));
        return (struct nr_effect){.ruling = NR_RULING_NOT_PENDING};
    }
    lte->csi_state.pending = false;
    lte->csi_state.next_from = commit->slot;
    if (commit->kind == NR_COMMIT_ABORT)
        drop_next(lte);
    return effect;
}

void core_lte_visit(const struct core_ue_cell *ue_cell, int64_t slot, core_occasion_visitor *visit,
                    void *context)
{
    const struct shm_lte *lte = &ue_cell->ue->lte->csi_state;
    const struct lte_csi_state *old = shm_lte_csi_state(lte, slot, false),
                               *new = shm_lte_csi_state(lte, slot, true);
    bool certain = memcmp(&old->schedule, &new->schedule, sizeof old->schedule) == 0;
    for (unsigned variant = CORE_OLD; variant <= (certain ? CORE_OLD : CORE_NEW); variant++) {
        const struct lte_csi_state *csi_state = variant == CORE_OLD ? old : new;
        struct core_occasion occasion = {.ue = ue_cell->ue->id,
                                         .rnti = ue_cell->ue->rnti,
                                         .variant = certain ? CORE_CERTAIN : variant,
                                         .lte_pucch_resource = csi_state->schedule.pucch_resource};
        if (lte_occasion_at(csi_state, slot, &occasion.lte))
            visit(context, &occasion);
    }
}

static struct lte_csi_state *facts_of(const struct core_expectation *expectation)
{
    struct shm_lte *lte = &expectation->ue_cell->ue->lte->csi_state;
    return shm_lte_uses_next(lte, expectation->slot, expectation->variant == CORE_NEW) ? &lte->next
                                                                                       : &lte->current;
}

unsigned core_lte_bits(const struct core_expectation *expectation)
{
    struct lte_occasion occasion;
    return lte_occasion_at(facts_of(expectation), expectation->slot, &occasion) ? occasion.bits : 0;
}

/* The sizes of later reports follow the state, so readers of the table need it at once. */
static void publish_state(struct core *core, struct core_ue_cell *ue_cell,
                          const struct lte_csi_state *csi_state, struct lte_state before)
{
    struct shm_lte *lte = &ue_cell->ue->lte->csi_state;
    if (csi_state == &lte->current &&
        memcmp(&lte->next.schedule, &csi_state->schedule, sizeof csi_state->schedule) == 0)
        lte->next.state = csi_state->state;
    if (memcmp(&before, &csi_state->state, sizeof before) != 0)
        core_publish_csi_state(core, ue_cell->ue, NULL);
    struct shm_decision *draft = core_draft_decision(core, ue_cell);
    draft->flags = (uint8_t)((draft->flags & ~SHM_DOUBTFUL) | (csi_state->state.doubtful ? SHM_DOUBTFUL : 0));
}

void core_lte_lose(struct core *core, const struct core_expectation *expectation)
{
    struct lte_csi_state *csi_state = facts_of(expectation);
    struct lte_state before = csi_state->state;
    lte_lose(csi_state, expectation->slot);
    if (memcmp(&before, &csi_state->state, sizeof before) == 0)
        return;
    publish_state(core, expectation->ue_cell, csi_state, before);
    core_publish_decision(core, expectation->ue_cell);
}

static void measure_subband(struct core *core, struct core_ue_cell *ue_cell,
                            const struct lte_schedule *schedule, const struct lte_report *report,
                            int64_t reference)
{
    struct lte_band band = lte_band_of(schedule->prbs);
    struct adapt_subband_report taken = {.slot = reference,
                                         .band = {band.prbs, band.subband_prbs, band.subband_prbs}};
    for (unsigned codeword = 0; codeword < report->codewords; codeword++) {
        taken.reported[codeword] = 1U << report->subband;
        taken.values[codeword][report->subband] = (int8_t)report->cqi[codeword];
    }
    struct shm_details details;
    core_draft_details(core, ue_cell, &details);
    adapt_measure_subbands(&core->params, &ue_cell->adapt, &taken, &details.subbands);
    core_publish_details(core, ue_cell, &details);
}

/* While a decision is drafted. */
static bool measure(struct core *core, struct core_ue_cell *ue_cell, const struct lte_schedule *schedule,
                    const struct lte_report *report, int64_t slot)
{
    int64_t reference = lte_reference_subframe(schedule, slot);
    if (report->content & LTE_HAS_SUBBAND_CQI && report->comparable)
        measure_subband(core, ue_cell, schedule, report, reference);
    if (!(report->content & LTE_HAS_WIDEBAND_CQI))
        return true;
    struct adapt_measurement measurement = {
        .slot = reference,
        .fresh_slots = core_fresh_slots(core, ue_cell->cell, lte_wideband_gap(schedule)),
        .cqi_table = NR_CQI_TABLE1,
        .rank = report->rank,
        .cqi = {report->cqi[0], report->cqi[1]},
        .codewords = report->codewords,
    };
    if (!adapt_measure(&core->params, &ue_cell->adapt, &measurement))
        return false;
    if (report->content & (LTE_HAS_PMI | LTE_HAS_I2) && !report->unusable) {
        struct shm_decision *draft = &ue_cell->shm->decision;
        draft->pmi[report->rank - 1] =
            (struct shm_pmi){.i11 = report->i1,
                             .i2 = report->content & LTE_HAS_PMI ? report->pmi : report->i2,
                             .flags = SHM_PMI_INDICES};
        draft->pmi_rank = report->rank;
    }
    return true;
}

void core_lte_decode(struct core *core, const struct core_expectation *expectation,
                     const struct core_uci *uci)
{
    struct core_ue_cell *ue_cell = expectation->ue_cell;
    uint64_t *counters = ue_cell->cell->counters.of;
    struct lte_csi_state *csi_state = facts_of(expectation);
    struct lte_state before = csi_state->state;
    struct lte_report report;
    struct error cause;
    counters[CORE_UCI_DECODED]++;
    if (!lte_receive(csi_state, expectation->slot, uci->part1, &report, &cause)) {
        counters[CORE_REPORTS_REFUSED]++;
        core_notify(core, CORE_NOTICE_BAD_REPORT, uci->source.time, ue_cell->ue, 0, "%s", cause.text);
        core_lte_lose(core, expectation);
        return;
    }
    publish_state(core, ue_cell, csi_state, before);
    counters[measure(core, ue_cell, &csi_state->schedule, &report, expectation->slot)
                 ? CORE_REPORTS_USED
                 : CORE_REPORTS_SET_ASIDE]++;
    core_publish_decision(core, ue_cell);
    if (core->sink.received)
        core->sink.received(
            core->sink.context,
            &(struct core_received){.ue = ue_cell->ue->id, .time = uci->source.time, .lte = &report});
}
