#include "nr/timing/occasions/schedule.h"

#include "base/macros.h"

const struct nr_fact_carrier *nr_row_carrier(const struct nr_view *view, const struct nr_fact_report *row)
{
    if ((row->flags & (NR_FACT_UNSENT | NR_FACT_DISABLED)) == NR_FACT_UNSENT)
        return nr_carrier(view, row->measured_cell);
    if (nr_records(view, NR_SECTION_CARRIERS) == 1)
        return nr_record(view, NR_SECTION_CARRIERS, 0);
    const struct nr_fact_carrier *own = nr_carrier(view, nr_config_of(view, row)->cell);
    bool stays = row->type == NR_REPORTING_SP_PUSCH || own->pucch_cell == own->cell;
    return stays ? own : nr_carrier(view, own->pucch_cell);
}

bool nr_activates(const struct nr_view *view, const struct nr_change *change,
                  const struct nr_fact_report *row)
{
    return change->kind == NR_CHANGE_REPORT && change->active && change->id == row->id &&
           change->revision == row->revision && change->cell == nr_config_of(view, row)->cell;
}

/* A BWP switch ends a report on PUSCH (TS 38.214 §5.2.3); switching off its cell ends any (§5.2.1.5.2). */
const struct nr_change *nr_row_activation(const struct nr_view *view, const struct nr_fact_report *row,
                                          int64_t slot)
{
    const struct nr_fact_carrier *own = nr_carrier(view, nr_config_of(view, row)->cell);
    const struct nr_change *latest = nr_latest(
        view, &(struct nr_change){slot, NR_CHANGE_REPORT, own->cell, row->id, row->revision, {{0}}});
    if (!latest || !latest->active)
        return NULL;
    struct nr_carrier_state state = nr_carrier_state(view, own, slot);
    bool ended = latest->slot <= state.deactivated ||
                 (row->type == NR_REPORTING_SP_PUSCH && latest->slot < state.since);
    return ended ? NULL : latest;
}

static bool hits(const struct nr_fact_report *row, int64_t slot)
{
    return row->period_slots && nr_phase(slot, row->period_slots) == row->offset_slots;
}

int64_t nr_row_next_slot(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot)
{
    if (row->period_slots == 0)
        return NR_FOREVER;
    int64_t configured = slot + nr_phase(row->offset_slots - slot, row->period_slots), next = NR_FOREVER;
    if (row->type == NR_REPORTING_PERIODIC)
        return configured;
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_REPORTS]) {
        if (!nr_activates(view, change, row))
            continue;
        if (row->type != NR_REPORTING_SP_PUSCH || (row->flags & NR_FACT_UNSENT))
            return configured;
        int64_t from = MAX(slot, change->slot + change->report.first);
        next = MIN(next, from + nr_phase(change->report.phase - from, row->period_slots));
    }
    return next;
}

bool nr_pucch_may_fall_in(const struct nr_view *view, const struct nr_fact_carrier *carrier, int64_t slot)
{
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS])
        if (row->type >= NR_REPORTING_SP_PUCCH && hits(row, slot) && nr_row_carrier(view, row) == carrier)
            return true;
    return false;
}

static bool place_on_pucch(const struct nr_view *view, const struct nr_fact_report *row, unsigned cell,
                           struct nr_row_occasion *occasion)
{
    if (occasion->ul_bwp >= NR_FACTS_BWPS || row->pucch[occasion->ul_bwp] == NR_FACTS_NONE)
        return false;
    occasion->pucch_resource = row->pucch[occasion->ul_bwp];
    occasion->pucch = nr_find_pucch(view, cell, occasion->ul_bwp, occasion->pucch_resource);
    if (occasion->pucch) {
        occasion->start_symbol = occasion->pucch->start_symbol;
        occasion->symbols = occasion->pucch->symbols;
    }
    return true;
}

static bool place_on_pusch(const struct nr_fact_report *row, int64_t slot, struct nr_row_occasion *occasion)
{
    const struct nr_change *activation = occasion->activation;
    occasion->start_symbol = activation->report.start_symbol;
    occasion->symbols = activation->report.symbols;
    return row->period_slots && slot >= activation->slot + activation->report.first &&
           nr_phase(slot, row->period_slots) == activation->report.phase;
}

/* The slot of the reference resource, on the measured cell; NR_EVER if there is none. */
static int64_t reference_slot(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot)
{
    if (row->flags & NR_FACT_UNSENT)
        return slot;
    const struct nr_fact_carrier *measured = nr_carrier(view, row->measured_cell);
    int back = nr_reference_ms(row) << (measured->clock.mu & 7);
    return nr_valid_downlink(view, measured,
                             nr_slot_across(nr_row_carrier(view, row)->clock, slot, measured->clock) - back);
}

bool nr_row_occurs(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot, bool pending,
                   struct nr_row_occasion *occasion)
{
    bool unsent = row->flags & NR_FACT_UNSENT, on_pusch = row->type == NR_REPORTING_SP_PUSCH && !unsent;
    if (!on_pusch && !hits(row, slot))
        return false;
    const struct nr_fact_config *config = nr_config_of(view, row);
    const struct nr_fact_carrier *own = nr_carrier(view, config->cell), *carrier = nr_row_carrier(view, row),
                                 *measured = nr_carrier(view, row->measured_cell);
    int64_t own_slot = nr_same_time(carrier, slot, own);
    if (!nr_config_holds(view, config, own_slot, pending))
        return false;

    struct nr_carrier_state uplink = nr_carrier_state(view, carrier, slot);
    struct nr_carrier_state downlink =
        measured == carrier ? uplink
                            : nr_carrier_state(view, measured, nr_same_time(carrier, slot, measured));
    if (!uplink.active || !downlink.active || downlink.dl_bwp != row->dl_bwp)
        return false;
    *occasion = (struct nr_row_occasion){.pucch_resource = NR_FACTS_NONE,
                                         .ul_bwp = uplink.ul_bwp,
                                         .symbols = NR_SLOT_SYMBOLS,
                                         .sub_mask = row->sub_mask};
    int64_t since = downlink.since;
    if (row->type != NR_REPORTING_PERIODIC) {
        const struct nr_change *activation = occasion->activation = nr_row_activation(view, row, own_slot);
        if (!activation || (on_pusch && !place_on_pusch(row, slot, occasion)))
            return false;
        occasion->sub_mask = activation->report.sub_mask;
        int64_t activated =
            nr_same_time(own, activation->slot + (row->type == NR_REPORTING_SP_PUSCH), measured);
        since = MAX(since, activated);
    }
    if (!on_pusch && !unsent && !place_on_pucch(view, row, carrier->cell, occasion))
        return false;
    occasion->reference_slot = reference_slot(view, row, slot);
    occasion->skippable = !nr_is_measured(view, row, occasion->sub_mask, since, occasion->reference_slot);
    return occasion->reference_slot != NR_EVER;
}

bool nr_row_may_be_sent(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot,
                        const struct nr_row_occasion *occasion)
{
    const struct nr_fact_carrier *carrier = nr_row_carrier(view, row);
    unsigned symbols = row->type == NR_REPORTING_SP_PUSCH
                           ? nr_symbol_mask(occasion->start_symbol, occasion->symbols)
                           : nr_pucch_symbols(occasion->pucch);
    bool blocked =
        !(row->flags & NR_FACT_UNSENT) && (symbols & nr_tdd_downlink(nr_timing(view, carrier), slot));
    return !blocked && !nr_silence(view, carrier, slot);
}

/* NULL if it is not among the sub-configurations of `sub_mask`. */
static const struct nr_fact_part *sent_part(const struct nr_view *view, const struct nr_fact_report *fact,
                                            unsigned index, unsigned sub_mask)
{
    const struct nr_fact_part *part = nr_record(view, NR_SECTION_PARTS, fact->first_part + index);
    return !part->sub_mask || (part->sub_mask & sub_mask) ? part : NULL;
}

struct nr_due_report nr_sized_report(const struct nr_view *view, const struct nr_fact_report *fact,
                                     unsigned sub_mask)
{
    bool whole = sub_mask == fact->sub_mask;
    struct nr_due_report report = {.fact = fact,
                                   .part1_bits = whole ? fact->part1_bits : 0,
                                   .map = fact->map,
                                   .cell = nr_config_of(view, fact)->cell,
                                   .sub_mask = (uint8_t)sub_mask};
    for (unsigned i = 0; i < fact->part_count; i++) {
        const struct nr_fact_part *part = sent_part(view, fact, i, sub_mask);
        if (part && !whole)
            report.part1_bits += part->part1_bits;
        if (part)
            report.part2_max_bits += part->part2_bits[0][NR_FACTS_GROUPS - 1];
    }
    return report;
}

unsigned nr_report_cpus(const struct nr_view *view, const struct nr_fact_report *fact, unsigned sub_mask)
{
    if (sub_mask == fact->sub_mask)
        return fact->cpus;
    unsigned cpus = 0;
    for (unsigned i = 0; i < fact->part_count; i++) {
        const struct nr_fact_part *part = sent_part(view, fact, i, sub_mask);
        cpus += part ? part->cpus : 0;
    }
    return cpus;
}

unsigned nr_due_part2_bits(const struct nr_view *view, const struct nr_due_report *report, unsigned rank,
                           unsigned groups)
{
    unsigned bits = 0;
    for (unsigned i = 0; rank <= NR_FACTS_RANKS && groups > 0 && i < report->fact->part_count; i++) {
        const struct nr_fact_part *part = sent_part(view, report->fact, i, report->sub_mask);
        bits += part ? part->part2_bits[rank][MIN(groups, NR_FACTS_GROUPS) - 1] : 0;
    }
    return bits;
}

int64_t nr_restated_slot(const struct nr_view *view, const struct nr_change *change)
{
    return nr_same_time(nr_carrier(view, change->cell), change->slot,
                        nr_carrier(view, change->restated.to_cell)) +
           change->restated.shift;
}
