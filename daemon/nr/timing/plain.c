#include "nr/timing/plain.h"

#include "base/macros.h"
#include "nr/timing/schedule.h"

/* Whether a row is surely past its first measurement, `age` slots after it began to wait for that. */
static bool is_settled(const struct nr_view *view, const struct nr_fact_report *row,
                       const struct nr_cell_timing *timing, int64_t age)
{
    const struct nr_tdd_run *run = &timing->runs[0];
    if (run->slots && run->ul_symbols >= run->slots * NR_SLOT_SYMBOLS)
        return false;
    age -= (5U << (timing->mu & 7)) + nr_tdd_period(timing);
    for (unsigned i = 0; i < row->signal_count; i++) {
        const struct nr_fact_signal *signal = nr_signal(view, row, i);
        if (signal->sp_set != NR_FACTS_NONE || age < signal->period_slots * row->occasions)
            return false;
    }
    return true;
}

/* The one configuration that is not gone, if it is confirmed and holds in the slot. */
static const struct nr_fact_config *only_config(const struct nr_view *view, int64_t slot)
{
    const struct nr_fact_config *only = NULL;
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS]) {
        if (config->stage == NR_CONFIG_GONE)
            continue;
        if (only || config->stage != NR_CONFIG_CONFIRMED || slot < config->from || slot >= config->until)
            return NULL;
        only = config;
    }
    return only;
}

static void send_alone(const struct nr_view *view, const struct nr_fact_carrier *carrier,
                       const struct nr_fact_report *row, int64_t slot, struct nr_due *due)
{
    uint8_t resource = carrier->ul_bwp < NR_FACTS_BWPS ? row->pucch[carrier->ul_bwp] : NR_FACTS_NONE;
    const struct nr_fact_pucch *pucch = nr_records(view, NR_SECTION_PUCCHS)
                                            ? nr_find_pucch(view, carrier->cell, carrier->ul_bwp, resource)
                                            : NULL;
    if (resource == NR_FACTS_NONE ||
        (nr_pucch_symbols(pucch) & nr_tdd_downlink(nr_timing(view, carrier), slot)))
        return;
    due->count = due->report_count = 1;
    due->reports[0] = (struct nr_due_report){
        .fact = row, .slot = slot, .part1_bits = row->part1_bits, .map = row->map, .cell = carrier->cell};
    due->channels[0] = (struct nr_due_channel){.part1_bits = row->part1_bits,
                                               .capacity_bits = pucch ? pucch->capacity_bits : 0,
                                               .channel = NR_ON_PUCCH,
                                               .pucch_resource = resource,
                                               .start_symbol = pucch ? pucch->start_symbol : 0,
                                               .symbols = pucch ? pucch->symbols : NR_SLOT_SYMBOLS,
                                               .count = 1};
}

bool nr_due_plainly(const struct nr_view *view, unsigned cell, int64_t slot, struct nr_due *due)
{
    const struct nr_fact_carrier *carrier = nr_record(view, NR_SECTION_CARRIERS, 0);
    if (view->changes.count || nr_records(view, NR_SECTION_CARRIERS) != 1 || carrier->cell != cell ||
        !(carrier->flags & NR_CARRIER_ACTIVE) || !nr_slot_is_valid(slot))
        return false;
    const struct nr_fact_config *config = only_config(view, slot);
    if (!config)
        return false;
    const struct nr_fact_report *found = NULL;
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS]) {
        if (row->type != NR_REPORTING_PERIODIC || !row->period_slots ||
            nr_phase(slot, row->period_slots) != row->offset_slots || row->dl_bwp != carrier->dl_bwp ||
            nr_config_of(view, row) != config)
            continue;
        if (found || row->part_count || row->measured_cell != cell ||
            !is_settled(view, row, nr_timing(view, carrier), slot - MAX(config->from, carrier->since)))
            return false;
        found = row;
    }
    due->count = due->report_count = 0;
    if (found)
        send_alone(view, carrier, found, slot, due);
    return true;
}
