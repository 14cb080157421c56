#include "core/ue_state/warnings.h"

#include "timing/cpu/cpu_pattern.h"
#include "timing/reports/periodic.h"

/* The configuration that the cell is about to have. */
static int latest_config(const struct csi_state_reader *reader, unsigned cell)
{
    int pending = ue_state_newest(reader, cell, true);
    return pending >= 0 ? pending : ue_state_newest(reader, cell, false);
}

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
    int config = latest_config(reader, cell);
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        if (report->config != config || report->type == NR_REPORTING_SP_PUSCH ||
            (report->flags & NR_REPORT_QUANTITY_NONE))
            continue;
        for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++)
            if (report->pucch[bwp] != NR_NO_ID && warn_of_report(reader, report, bwp, warnings))
                break;
    }
}

void ue_state_warn_of_cpus(const struct ue_state *ue, const struct warnings *warnings)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    if (!warnings || (reader->header->flags & CSI_STATE_GUESSED_CPUS))
        return;
    for (unsigned i = 0; i < nr_record_count(reader, CSI_SECTION_PERIODIC_REPORTS); i++) {
        const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, i);
        unsigned cell = nr_config_of(reader, report)->cell;
        struct nr_cpu_losses losses = nr_cpu_pattern_losses(nr_record(reader, CSI_SECTION_CPU_PATTERNS, i));
        if (losses.refused == 0 || (report->flags & NR_REPORT_QUANTITY_NONE) ||
            report->config != latest_config(reader, cell))
            continue;
        struct error text;
        if (losses.refused == losses.occasions)
            error_set(&text, "every occasion finds");
        else
            error_set(&text, "%u of every %u occasions find", losses.refused, losses.occasions);
        warning(
            warnings,
            "report %u of serving cell %u: %s too few free CPUs, as the UE has %u for each carrier and %u in "
            "all. The UE need not update the report then, so it is set aside (TS 38.214 §5.2.1.6)",
            report->id, cell, text.text, nr_carrier(reader, report->measured_cell)->cpus,
            reader->header->cpus);
    }
}
