/* Occasions that the TDD pattern takes away. */
#include "core/track/ue.h"

#include "nr/timing/occasions/schedule.h"

/* Returns whether it warned. */
static bool warn_of_row(const struct nr_view *view, const struct nr_fact_report *row, unsigned ul_bwp,
                        const struct warnings *warnings)
{
    const struct nr_fact_carrier *carrier = nr_row_carrier(view, row);
    const struct nr_cell_timing *timing = nr_timing(view, carrier);
    const struct nr_fact_pucch *pucch = nr_find_pucch(view, carrier->cell, ul_bwp, row->pucch[ul_bwp]);
    unsigned period = nr_tdd_period(timing), total = 0, lost = 0, first = 0, slot = row->offset_slots;
    if (period == 0)
        return false;
    do {
        if ((nr_pucch_symbols(pucch) & nr_tdd_downlink(timing, slot)) && lost++ == 0)
            first = slot;
        total++;
        slot += row->period_slots;
    } while ((slot - row->offset_slots) % period != 0);
    if (lost && lost == total)
        warning(warnings,
                "report %u: with period %u and offset %u, every occasion falls on downlink symbols, so it is "
                "never sent",
                row->id, row->period_slots, row->offset_slots);
    else if (lost)
        warning(
            warnings,
            "report %u: %u of every %u occasions fall on downlink symbols and are not sent, first in slot %u",
            row->id, lost, total, first);
    return lost;
}

void track_warn_of_downlink(const struct track_ue *ue, unsigned cell, const struct warnings *warnings)
{
    if (!warnings)
        return;
    const struct nr_view *view = track_view(ue);
    int pending = track_newest(view, cell, true),
        config = pending >= 0 ? pending : track_newest(view, cell, false);
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS]) {
        if (row->config != config || row->type == NR_REPORTING_SP_PUSCH || (row->flags & NR_FACT_UNSENT))
            continue;
        for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++)
            if (row->pucch[bwp] != NR_FACTS_NONE && warn_of_row(view, row, bwp, warnings))
                break;
    }
}
