#include "core/report/lte.h"

#include "adapt/subbands.h"
#include "core/model/lte_state.h"
#include "core/publish/csi_state.h"
#include "core/publish/decision.h"
#include "core/report/expect.h"

void core_lte_visit_occasions(struct core *core, const struct core_ue_cell *ue_cell, int64_t slot,
                              core_occasion_visitor *visit, void *context)
{
    (void)core;
    const struct shm_lte *lte = &ue_cell->ue->lte->csi_state;
    const struct lte_csi_state *old = shm_lte_csi_state(lte, slot, false),
                               *new = shm_lte_csi_state(lte, slot, true);
    bool certain = memcmp(&old->schedule, &new->schedule, sizeof old->schedule) == 0;
    for (unsigned variant = NR_VARIANT_OLD; variant <= (certain ? NR_VARIANT_OLD : NR_VARIANT_NEW);
         variant++) {
        const struct lte_csi_state *csi_state = variant == NR_VARIANT_OLD ? old : new;
        struct core_occasion occasion = {.ue = ue_cell->ue->id,
                                         .rnti = ue_cell->ue->rnti,
                                         .variant = certain ? NR_VARIANT_CERTAIN : variant,
                                         .lte_pucch_resource = csi_state->schedule.pucch_resource};
        if (lte_occasion_at(csi_state, slot, &occasion.lte))
            visit(context, &occasion);
    }
}

static struct lte_csi_state *csi_state_of(const struct core_expectation *expectation)
{
    struct shm_lte *lte = &expectation->ue_cell->ue->lte->csi_state;
    return shm_lte_uses_next(lte, expectation->slot, expectation->variant == NR_VARIANT_NEW) ? &lte->next
                                                                                             : &lte->current;
}

unsigned core_lte_bits(const struct core_expectation *expectation)
{
    struct lte_occasion occasion;
    return lte_occasion_at(csi_state_of(expectation), expectation->slot, &occasion) ? occasion.bits : 0;
}

/* The sizes of later reports follow the state, so readers of the shared memory need it at once. */
static void publish_state(struct core *core, struct core_ue_cell *ue_cell,
                          const struct lte_csi_state *csi_state, struct lte_state before)
{
    struct shm_lte *lte = &ue_cell->ue->lte->csi_state;
    if (csi_state == &lte->current &&
        memcmp(&lte->next.schedule, &csi_state->schedule, sizeof csi_state->schedule) == 0)
        lte->next.state = csi_state->state;
    if (memcmp(&before, &csi_state->state, sizeof before) != 0)
        core_publish_csi_state(core, ue_cell->ue, NULL);
}

static void draft_decision(struct core *core, const struct core_ue_cell *ue_cell, struct lte_state state)
{
    struct shm_decision *draft = core_draft_decision(core, ue_cell);
    draft->flags = (uint8_t)((draft->flags & ~SHM_DOUBTFUL) | (state.doubtful ? SHM_DOUBTFUL : 0));
}

void core_lte_lose(struct core *core, const struct core_expectation *expectation)
{
    struct lte_csi_state *csi_state = csi_state_of(expectation);
    struct lte_state before = csi_state->state;
    lte_lose(csi_state, expectation->slot);
    if (memcmp(&before, &csi_state->state, sizeof before) == 0)
        return;
    publish_state(core, expectation->ue_cell, csi_state, before);
    draft_decision(core, expectation->ue_cell, csi_state->state);
    core_publish_decision(core, expectation->ue_cell);
}

bool core_lte_decode(struct core *core, const struct core_expectation *expectation,
                     const struct core_uci *uci, struct core_received *received)
{
    struct core_ue_cell *ue_cell = expectation->ue_cell;
    struct lte_csi_state *csi_state = csi_state_of(expectation);
    struct lte_state before = csi_state->state;
    struct error cause;
    if (!lte_receive(csi_state, expectation->slot, uci->part1, &core->scratch->lte_report, &cause)) {
        ue_cell->cell->counters.of[CORE_REPORTS_REFUSED]++;
        core_notify(core, CORE_NOTICE_BAD_REPORT, uci->source.time, ue_cell->ue, 0, "%s", cause.text);
        core_lte_lose(core, expectation);
        return false;
    }
    publish_state(core, ue_cell, csi_state, before);
    received->lte = &core->scratch->lte_report;
    return true;
}

static void measure_subband(struct core *core, struct core_ue_cell *ue_cell,
                            const struct lte_schedule *schedule, const struct lte_report *report,
                            int64_t reference)
{
    struct lte_band band = lte_band_of(schedule->prbs);
    struct adapt_subband_report input = {.slot = reference,
                                         .band = {band.prbs, band.subband_prbs, band.subband_prbs}};
    for (unsigned codeword = 0; codeword < report->codewords; codeword++) {
        input.reported[codeword] = 1U << report->subband;
        input.values[codeword][report->subband] = (int8_t)report->cqi[codeword];
    }
    struct shm_details details;
    core_draft_details(core, ue_cell, &details);
    adapt_measure_subbands(&core->params, &ue_cell->adapt, &input, &details.subbands);
    core_publish_details(core, ue_cell, &details);
}

/* Call it while the decision is open. False if link adaptation sets the report aside. */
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

void core_lte_apply(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                    const struct core_received *received)
{
    (void)uci;
    struct core_ue_cell *ue_cell = expectation->ue_cell;
    const struct lte_csi_state *csi_state = csi_state_of(expectation);
    draft_decision(core, ue_cell, csi_state->state);
    bool used = measure(core, ue_cell, &csi_state->schedule, received->lte, expectation->slot);
    ue_cell->cell->counters.of[used ? CORE_REPORTS_USED : CORE_REPORTS_SET_ASIDE]++;
    core_publish_decision(core, ue_cell);
}
