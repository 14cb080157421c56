#include "nr/timing/occasions/plain.h"

#include "base/macros.h"
#include "nr/timing/occasions/schedule.h"

enum {
    LONGEST_REFERENCE_MS = 25, /* 5 ms, and the uplink slots of the longest TDD pattern */
};

uint16_t nr_warm_up_slots(const struct nr_view *view, const struct nr_fact_report *row)
{
    if (row->type != NR_REPORTING_PERIODIC || row->part_count ||
        row->measured_cell != nr_config_of(view, row)->cell)
        return 0;
    unsigned slots = 0;
    for (unsigned i = 0; i < row->signal_count; i++) {
        const struct nr_fact_signal *signal = nr_signal(view, row, i);
        if (signal->sp_set != NR_FACTS_NONE)
            return 0;
        slots = MAX(slots, (unsigned)signal->period_slots * row->occasions);
    }
    return (uint16_t)(slots +
                      ((unsigned)LONGEST_REFERENCE_MS << nr_carrier(view, row->measured_cell)->clock.mu));
}

/* Whether the log holds only what has no bearing on a slot. */
static bool is_untouched(const struct nr_view *view, int64_t slot)
{
    for (unsigned i = 0; i < view->changes.count; i++) {
        const struct nr_change *change = nr_change_at(view, i);
        bool stays = change->kind == NR_CHANGE_PUSCH ||
                     (change->kind == NR_CHANGE_RESTATED && change->restated.shift == 0);
        if (stays ? change->slot == slot : change->kind != NR_CHANGE_SUBSELECTION)
            return false;
    }
    return true;
}

/* The newest configuration, if it is confirmed and all others are over by the slot. */
static const struct nr_fact_config *only_config(const struct nr_view *view, int64_t slot)
{
    unsigned newest = nr_records(view, NR_SECTION_CONFIGS) - 1;
    if (newest >= NR_FACTS_NONE)
        return NULL;
    for (unsigned i = 0; i < newest; i++) {
        const struct nr_fact_config *older = nr_record(view, NR_SECTION_CONFIGS, i);
        if (older->stage != NR_CONFIG_GONE && slot < older->until)
            return NULL;
    }
    const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, newest);
    return config->stage == NR_CONFIG_CONFIRMED && slot >= config->from && slot < config->until ? config
                                                                                                : NULL;
}

/* A pattern that is all uplink has no reference resource. */
static bool tdd_allows(const struct nr_cell_timing *timing, const struct nr_fact_pucch *pucch, int64_t slot)
{
    const struct nr_tdd_run *runs = timing->runs;
    return runs[0].slots == 0 ||
           ((unsigned)runs[0].ul_symbols + runs[1].ul_symbols < nr_tdd_period(timing) * NR_SLOT_SYMBOLS &&
            !(nr_pucch_symbols(pucch) & nr_tdd_downlink(timing, slot)));
}

static unsigned send_alone(const struct nr_view *view, const struct nr_fact_carrier *carrier,
                           const struct nr_fact_report *row, int64_t slot, struct nr_due *due)
{
    uint8_t resource = carrier->ul_bwp < NR_FACTS_BWPS ? row->pucch[carrier->ul_bwp] : NR_FACTS_NONE;
    const struct nr_fact_pucch *pucch = nr_find_pucch(view, carrier->cell, carrier->ul_bwp, resource);
    if (resource == NR_FACTS_NONE || !tdd_allows(nr_timing(view, carrier), pucch, slot))
        return 0;
    due->reports[0] = (struct nr_due_report){
        .fact = row, .slot = slot, .part1_bits = row->part1_bits, .map = row->map, .cell = carrier->cell};
    due->channels[0] = (struct nr_due_channel){.part1_bits = row->part1_bits,
                                               .channel = NR_ON_PUCCH,
                                               .pucch_resource = resource,
                                               .symbols = NR_SLOT_SYMBOLS,
                                               .count = 1};
    if (pucch) {
        due->channels[0].capacity_bits = pucch->capacity_bits;
        due->channels[0].start_symbol = pucch->start_symbol;
        due->channels[0].symbols = pucch->symbols;
    }
    return 1;
}

unsigned nr_due(const struct nr_view *view, unsigned cell, int64_t slot, bool pending, struct nr_due *due)
{
    const struct nr_fact_carrier *carrier = nr_record(view, NR_SECTION_CARRIERS, 0);
    const struct nr_fact_config *config = only_config(view, slot);
    if (nr_records(view, NR_SECTION_CARRIERS) != 1 || carrier->cell != cell || !config ||
        !(carrier->flags & NR_CARRIER_ACTIVE) || slot < 0 || !nr_slot_is_valid(slot) ||
        !is_untouched(view, slot))
        return nr_resolve_due(view, cell, slot, pending, due);
    const struct nr_fact_report *found = NULL;
    for (unsigned i = 0; i < nr_records(view, NR_SECTION_ROWS); i++) {
        const struct nr_fact_report *row = nr_record(view, NR_SECTION_ROWS, i);
        if (row->type != NR_REPORTING_PERIODIC || !row->period_slots ||
            (uint64_t)slot % row->period_slots != row->offset_slots || row->dl_bwp != carrier->dl_bwp ||
            row->config + 1U != nr_records(view, NR_SECTION_CONFIGS))
            continue;
        if (found || !row->warm_up_slots || slot - row->warm_up_slots < MAX(config->from, carrier->since))
            return nr_resolve_due(view, cell, slot, pending, due);
        found = row;
    }
    return due->count = due->report_count = found ? send_alone(view, carrier, found, slot, due) : 0;
}

struct nr_freshness nr_due_freshness(const struct nr_view *view, const struct nr_due_report *report,
                                     bool pending)
{
    const struct nr_fact_report *row = report->fact;
    if (view->changes.count || !row->warm_up_slots || nr_records(view, NR_SECTION_CARRIERS) != 1 ||
        !(view->header->flags & NR_FACTS_ROOMY))
        return nr_resolve_freshness(view, report, pending);
    const struct nr_fact_carrier *carrier = nr_record(view, NR_SECTION_CARRIERS, 0);
    int64_t reference = report->slot - (nr_reference_ms(row) << (carrier->clock.mu & 7));
    if (nr_timing(view, carrier)->runs[0].slots)
        reference = nr_valid_downlink(view, carrier, reference);
    return (struct nr_freshness){reference, true};
}
