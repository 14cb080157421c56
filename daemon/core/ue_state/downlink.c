/* Occasions that the TDD pattern takes away. */
#include "core/ue_state/internal.h"

#include "timing/reports/periodic.h"

/* Returns whether it warned. */
static bool warn_of_report(const struct csi_state_reader *reader, const struct csi_state_report *report,
                           unsigned ul_bwp, const struct warnings *warnings)
{
    const struct csi_state_carrier *carrier = nr_periodic_carrier(reader, report);
    const struct nr_cell_timing *timing = nr_timing(reader, carrier);
    const struct csi_state_pucch *pucch = nr_find_pucch(reader, carrier->cell, ul_bwp, report->pucch[ul_bwp]);
    unsigned period = nr_tdd_period(timing), total = 0, lost = 0, first = 0, slot = report->offset_slots;
    if (period == 0)
        return false;
    do {
        if ((nr_pucch_symbols(pucch) & nr_tdd_downlink(timing, slot)) && lost++ == 0)
            first = slot;
        total++;
        slot += report->period_slots;
    } while ((slot - report->offset_slots) % period != 0);
    if (lost && lost == total)
        warning(warnings,
                "report %u: with period %u and offset %u, every occasion falls on downlink symbols, so it is "
                "never sent",
                report->id, report->period_slots, report->offset_slots);
    else if (lost)
        warning(
            warnings,
            "report %u: %u of every %u occasions fall on downlink symbols and are not sent, first in slot %u",
            report->id, lost, total, first);
    return lost;
}

void ue_state_warn_of_downlink(const struct ue_state *ue, unsigned cell, const struct warnings *warnings)
{
    if (!warnings)
        return;
    const struct csi_state_reader *reader = ue_state_reader(ue);
    int pending = ue_state_newest(reader, cell, true),
        config = pending >= 0 ? pending : ue_state_newest(reader, cell, false);
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        if (report->config != config || report->type == NR_REPORTING_SP_PUSCH ||
            (report->flags & NR_REPORT_QUANTITY_NONE))
            continue;
        for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++)
            if (report->pucch[bwp] != NR_NO_ID && warn_of_report(reader, report, bwp, warnings))
                break;
    }
}
