/* An LTE UE on the slot path: its occasions, its reports, and the decision that follows from them. */
#include "core/parts.h"

const struct rrc_lte *core_lte_confirmed(const struct core_lte *lte)
{
    return table_lte_uses_next(&lte->facts, NR_FOREVER, false) ? &lte->next : &lte->current;
}

static void drop_next(struct core_lte *lte)
{
    lte->next = (struct rrc_lte){0};
    lte->facts.next = (struct lte_facts){0};
    lte->facts.next_from = INT64_MAX;
    lte->facts.pending = false;
}

bool core_lte_promote(struct core_lte *lte, int64_t slot)
{
    if (!table_lte_uses_next(&lte->facts, slot, false))
        return false;
    lte->current = lte->next;
    lte->facts.current = lte->facts.next;
    drop_next(lte);
    return true;
}

void core_lte_jump(struct core_lte *lte)
{
    core_lte_promote(lte, NR_FOREVER);
    if (lte->facts.pending)
        lte->facts.next_from = NR_EVER;
    lte->facts.current.state.doubtful = lte->facts.current.schedule.ri_period > 0;
}

struct nr_effect core_lte_commit(struct core_lte *lte, const struct nr_commit *commit, struct error *error)
{
    struct nr_effect effect = {
        .ruling = NR_RULING_OK, .changed = true, .cell = commit->cell, .slot = commit->slot};
    if (commit->kind != NR_COMMIT_CONFIRM && commit->kind != NR_COMMIT_ABORT) {
        error_set(error, "an LTE UE takes no commits but those that confirm or abort a configuration");
        return (struct nr_effect){.ruling = NR_RULING_BAD_VALUE};
    }
    if (!lte->facts.pending) {
        error_set(error, "%s", nr_ruling_text(NR_RULING_NOT_PENDING));
        return (struct nr_effect){.ruling = NR_RULING_NOT_PENDING};
    }
    lte->facts.pending = false;
    lte->facts.next_from = commit->slot;
    if (commit->kind == NR_COMMIT_ABORT)
        drop_next(lte);
    return effect;
}

void core_lte_visit(const struct core_link *link, int64_t slot, core_occasion_visitor *visit, void *context)
{
    const struct table_lte *lte = &link->ue->lte->facts;
    const struct lte_facts *old = table_lte_facts(lte, slot, false), *new = table_lte_facts(lte, slot, true);
    bool certain = memcmp(&old->schedule, &new->schedule, sizeof old->schedule) == 0;
    for (unsigned variant = CORE_OLD; variant <= (certain ? CORE_OLD : CORE_NEW); variant++) {
        const struct lte_facts *facts = variant == CORE_OLD ? old : new;
        struct core_occasion occasion = {.ue = link->ue->id,
                                         .rnti = link->ue->rnti,
                                         .variant = certain ? CORE_CERTAIN : variant,
                                         .lte_pucch_resource = facts->schedule.pucch_resource};
        if (lte_occasion_at(facts, slot, &occasion.lte))
            visit(context, &occasion);
    }
}

static struct lte_facts *facts_of(const struct core_expectation *expectation)
{
    struct table_lte *lte = &expectation->link->ue->lte->facts;
    return table_lte_uses_next(lte, expectation->slot, expectation->variant == CORE_NEW) ? &lte->next
                                                                                         : &lte->current;
}

unsigned core_lte_bits(const struct core_expectation *expectation)
{
    struct lte_occasion occasion;
    return lte_occasion_at(facts_of(expectation), expectation->slot, &occasion) ? occasion.bits : 0;
}

/* The sizes of later reports follow the state, so readers of the table need it at once. */
static void publish_state(struct core *core, struct core_link *link, const struct lte_facts *facts,
                          struct lte_state before)
{
    struct table_lte *lte = &link->ue->lte->facts;
    if (facts == &lte->current && memcmp(&lte->next.schedule, &facts->schedule, sizeof facts->schedule) == 0)
        lte->next.state = facts->state;
    if (memcmp(&before, &facts->state, sizeof before) != 0)
        core_publish_facts(core, link->ue, NULL);
    struct table_decision *draft = core_draft_decision(core, link);
    draft->flags = (uint8_t)((draft->flags & ~TABLE_DOUBTFUL) | (facts->state.doubtful ? TABLE_DOUBTFUL : 0));
}

void core_lte_lose(struct core *core, const struct core_expectation *expectation)
{
    struct lte_facts *facts = facts_of(expectation);
    struct lte_state before = facts->state;
    lte_lose(facts, expectation->slot);
    if (memcmp(&before, &facts->state, sizeof before) == 0)
        return;
    publish_state(core, expectation->link, facts, before);
    core_publish_decision(core, expectation->link);
}

static void measure_subband(struct core *core, struct core_link *link, const struct lte_schedule *schedule,
                            const struct lte_report *report, int64_t reference)
{
    struct lte_band band = lte_band_of(schedule->prbs);
    struct adapt_subband_report taken = {.slot = reference,
                                         .band = {band.prbs, band.subband_prbs, band.subband_prbs}};
    for (unsigned codeword = 0; codeword < report->codewords; codeword++) {
        taken.reported[codeword] = 1U << report->subband;
        taken.values[codeword][report->subband] = (int8_t)report->cqi[codeword];
    }
    struct table_details details;
    core_draft_details(core, link, &details);
    adapt_measure_subbands(&core->params, &link->adapt, &taken, &details.subbands);
    core_publish_details(core, link, &details);
}

/* While a decision is drafted. */
static bool measure(struct core *core, struct core_link *link, const struct lte_schedule *schedule,
                    const struct lte_report *report, int64_t slot)
{
    int64_t reference = lte_reference_subframe(schedule, slot);
    if (report->content & LTE_HAS_SUBBAND_CQI && report->comparable)
        measure_subband(core, link, schedule, report, reference);
    if (!(report->content & LTE_HAS_WIDEBAND_CQI))
        return true;
    struct adapt_measurement measurement = {
        .slot = reference,
        .fresh_slots = core_fresh_slots(core, link->cell, lte_wideband_gap(schedule)),
        .cqi_table = NR_CQI_TABLE1,
        .rank = report->rank,
        .cqi = {report->cqi[0], report->cqi[1]},
        .codewords = report->codewords,
    };
    if (!adapt_measure(&core->params, &link->adapt, &measurement))
        return false;
    if (report->content & (LTE_HAS_PMI | LTE_HAS_I2) && !report->unusable) {
        struct table_decision *draft = &link->entry->decision;
        draft->pmi[report->rank - 1] =
            (struct table_pmi){.i11 = report->i1,
                               .i2 = report->content & LTE_HAS_PMI ? report->pmi : report->i2,
                               .flags = TABLE_PMI_INDICES};
        draft->pmi_rank = report->rank;
    }
    return true;
}

void core_lte_decode(struct core *core, const struct core_expectation *expectation,
                     const struct core_uci *uci)
{
    struct core_link *link = expectation->link;
    uint64_t *counters = link->cell->counters.of;
    struct lte_facts *facts = facts_of(expectation);
    struct lte_state before = facts->state;
    struct lte_report report;
    struct error cause;
    counters[CORE_UCI_DECODED]++;
    if (!lte_receive(facts, expectation->slot, uci->part1, &report, &cause)) {
        counters[CORE_REPORTS_REFUSED]++;
        core_notify(core, CORE_NOTICE_BAD_REPORT, uci->source.time, link->ue, 0, "%s", cause.text);
        core_lte_lose(core, expectation);
        return;
    }
    publish_state(core, link, facts, before);
    counters[measure(core, link, &facts->schedule, &report, expectation->slot) ? CORE_REPORTS_USED
                                                                               : CORE_REPORTS_SET_ASIDE]++;
    core_publish_decision(core, link);
    if (core->sink.received)
        core->sink.received(
            core->sink.context,
            &(struct core_received){.ue = link->ue->id, .time = uci->source.time, .lte = &report});
}
