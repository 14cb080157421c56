#include "nr/timing/occasions/freshness.h"

#include "base/macros.h"
#include "nr/timing/commits/request.h"
#include "nr/timing/occasions/cpu_pattern.h"

static bool are_cpus_stated(const struct nr_view *view)
{
    return !(view->header->flags & NR_FACTS_GUESSED_CPUS);
}

static enum nr_outdated aperiodic_outdated(const struct nr_view *view, const struct nr_due_report *report,
                                           int64_t reference)
{
    const struct nr_change *request = report->cause;
    if ((request->pusch.updated | request->pusch.usable) >> report->entry & 1)
        return NR_NOT_OUTDATED;
    if (are_cpus_stated(view) && !(request->pusch.holding >> report->entry & 1))
        return NR_OUTDATED_NO_CPU;
    return nr_sets_are_active(view, report->fact, reference) ? NR_OUTDATED_BY_REQUEST
                                                             : NR_OUTDATED_SET_INACTIVE;
}

static enum nr_outdated periodic_outdated(const struct nr_view *view, const struct nr_due_report *report)
{
    const struct nr_table *reports = &view->sections[NR_SECTION_ROWS];
    unsigned index = (unsigned)((const uint8_t *)report->fact - reports->first) / reports->stride;
    if (!report->skippable && !nr_sets_are_active(view, report->fact, report->reference_slot))
        return NR_OUTDATED_SET_INACTIVE;
    return !report->skippable && are_cpus_stated(view) && !nr_gets_cpus(view, index, report->slot)
               ? NR_OUTDATED_NO_CPU
               : NR_NOT_OUTDATED;
}

/* A UE that sends a report which it could have skipped has measured it after all: later than the reference
 * resource if need be, but not before the report was configured or its BWP became active. */
static void date_skippable(const struct nr_view *view, const struct nr_due_report *report,
                           struct nr_freshness *freshness)
{
    const struct nr_fact_report *fact = report->fact;
    const struct nr_fact_carrier *measured = nr_carrier(view, fact->measured_cell);
    const struct nr_fact_carrier *carrier =
        fact->type == NR_REPORTING_APERIODIC ? nr_carrier(view, report->cell) : nr_row_carrier(view, fact);
    int64_t sent = nr_same_time(carrier, report->slot, measured);
    int64_t since = nr_carrier_state(view, measured, sent).since, configured = nr_configured_in(view, fact);
    freshness->reference_slot = MAX(freshness->reference_slot, MIN(MAX(since, configured), sent));
    if (!freshness->outdated && !nr_sets_are_active(view, fact, sent))
        freshness->outdated = NR_OUTDATED_SET_INACTIVE;
}

struct nr_freshness nr_due_freshness(const struct nr_view *view, const struct nr_due_report *report)
{
    struct nr_freshness freshness = {.reference_slot = report->reference_slot};
    struct nr_request request;
    if (report->cause && nr_any_request_open(&request, view, report->cause)) {
        freshness.reference_slot = nr_request_reference(&request, report->fact);
        freshness.outdated = (uint8_t)aperiodic_outdated(view, report, freshness.reference_slot);
    } else if (report->fact->type != NR_REPORTING_APERIODIC) {
        freshness.outdated = (uint8_t)periodic_outdated(view, report);
    }
    if (report->skippable)
        date_skippable(view, report, &freshness);
    freshness.updated = freshness.outdated == NR_NOT_OUTDATED;
    return freshness;
}

const char *nr_outdated_text(enum nr_outdated outdated)
{
    switch (outdated) {
    case NR_NOT_OUTDATED:
        break;
    case NR_OUTDATED_NO_CPU:
        return "it found too few of the UE's stated CPUs free (TS 38.214 §5.2.1.6)";
    case NR_OUTDATED_SET_INACTIVE:
        return "a semi-persistent resource set that it measures is not active";
    case NR_OUTDATED_BY_REQUEST:
        return "its CSI request left too little time, or no CSI-RS that the UE could receive";
    }
    return "it is up to date";
}
