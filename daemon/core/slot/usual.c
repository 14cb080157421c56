/* Most UCI is one wideband Type I report, in one part, that comes whole and in its turn. Whether an occasion
 * is of that kind is settled when it is expected, so its bits take a straight way to the decision. Whatever
 * else turns up leaves that way before anything has changed. */
#include "core/slot/take.h"
#include "nr/report/bits/lone.h"

bool core_is_usual(const struct core_link *link, int64_t slot, const struct core_occasion *occasion)
{
    if (!occasion->channel || occasion->channel->count != 1 || occasion->variant != CORE_CERTAIN)
        return false;
    const struct core_report *report = &occasion->reports[0];
    const struct nr_layout *layout = report->layout;
    return slot >= link->rnti_from && report->reference_slot >= link->since && report->updated &&
           report->link == link->position && layout->kind == NR_KIND_TYPE1 && !layout->two_part &&
           layout->wideband && layout->cqi_bits > 0 && layout->quantity != NR_QUANTITY_RI_I1_CQI;
}

static inline bool is_met(const struct core_expectation *expectation, const struct core_uci *uci)
{
    return expectation->usual && expectation->sfn == uci->source.time.sfn &&
           expectation->slot_in_frame == uci->source.time.slot &&
           expectation->part1_bits == uci->part1.count &&
           (uci->part1_detection == CORE_UNCHECKED || uci->part1_detection == CORE_CRC_PASSED) &&
           (uci->part2.count | uci->field_count) == 0 &&
           core_source_fits(&uci->source, expectation->channel, expectation->pucch_resource, CORE_CERTAIN);
}

static inline bool take(struct core *core, struct core_link *link, const struct core_uci *uci)
{
    const struct core_expectation *expectation = link->expected;
    const struct core_report *report = &expectation->reports[0];
    struct nr_csi_entry decoded, *entry = &decoded;
    if (!nr_read_lone(report->layout, uci->part1.data, entry) ||
        (entry->has_pmi && report->owner != link->pmi_owner))
        return false;
    struct adapt_measurement measurement;
    core_fill_measurement(report, entry, entry->cqi_count, uci->part1_detection == CORE_CRC_PASSED,
                          &measurement);
    uint64_t *counters = link->cell->counters.of;
    counters[CORE_UCI_DECODED]++;
    if (adapt_measure(&core->params, &link->adapt, &measurement)) {
        counters[CORE_REPORTS_USED]++;
        struct table_decision *draft = core_draft_decision(core, link);
        if (entry->has_pmi) {
            core_write_type1_pmi(core, link, report->layout, entry, true, &draft->pmi[entry->rank - 1]);
            core_note_pmi(link, report, entry->rank, 0, expectation->slot, draft);
        }
        core_publish_decision(core, link);
    } else {
        counters[CORE_REPORTS_SET_ASIDE]++;
    }
    link->last_met[expectation->channel] = MAX(link->last_met[expectation->channel], expectation->slot);
    core_free_expectation(core, link->cell, &link->expected, 1);
    return true;
}

static inline __attribute__((always_inline)) enum core_status
receive(struct core *core, const struct core_uci *uci, struct error *error)
{
    const struct core_cell *cell = core_find_cell(core, uci->source.time.cell, NULL);
    struct core_link *link = !cell || core->sink.received ? NULL
                             : uci->source.by_id ? core_find_link(core, uci->source.ue, cell->id, NULL)
                                                 : core_find_rnti(core, cell, uci->source.rnti);
    if (likely(link && link->expected && is_met(link->expected, uci) && take(core, link, uci)))
        return CORE_OK;
    return core_any_uci(core, uci, error);
}

/* The same text twice: wider moves and shifts by any register save a sixth of it. */
#ifdef __x86_64__
__attribute__((flatten, hot, target("avx2,bmi2"))) static enum core_status
receive_wide(struct core *core, const struct core_uci *uci, struct error *error)
{
    return receive(core, uci, error);
}
#endif

__attribute__((flatten, hot, noinline)) static enum core_status
receive_portably(struct core *core, const struct core_uci *uci, struct error *error)
{
    return receive(core, uci, error);
}

enum core_status core_uci(struct core *core, const struct core_uci *uci, struct error *error)
{
#ifdef __x86_64__
    if (likely(core->wide))
        return receive_wide(core, uci, error);
#endif
    return receive_portably(core, uci, error);
}
