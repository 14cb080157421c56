#include "core/report/apply.h"

#include "core/model/clock.h"
#include "core/publish/decision.h"
#include "core/report/estimate.h"
#include "core/report/expect.h"

/* Takes one decoded report into the estimate, and publishes the new decision, unless the report is refused or
 * set aside. Returns the counter of that outcome. */
static enum core_counter apply_report(struct core *core, const struct core_expectation *expectation,
                                      const struct core_uci *uci, const struct core_report *report,
                                      const struct nr_decoded *decoded)
{
    struct core_ue_cell *measured = &core->ue_cells[report->ue_cell];
    if (decoded->verdict == NR_REFUSED) {
        core_notify(core, CORE_NOTICE_BAD_REPORT, uci->source.time, expectation->ue_cell->ue, 0,
                    "report %u: %s", report->id, decoded->error.text);
        return CORE_REPORTS_REFUSED;
    }
    if (!report->updated) {
        core_notify(core, CORE_NOTICE_SET_ASIDE, uci->source.time, expectation->ue_cell->ue, 0,
                    "report %u is set aside, as the UE need not have updated it: %s", report->id,
                    report->outdated ? nr_outdated_text(report->outdated)
                                     : "the cell that it measures is gone");
        return CORE_REPORTS_NOT_UPDATED;
    }
    if (report->reference_slot < measured->since) {
        core_notify(core, CORE_NOTICE_SET_ASIDE, uci->source.time, expectation->ue_cell->ue, 0,
                    "report %u is set aside, as it was measured before its cell's BWP or activation changed",
                    report->id);
        return CORE_REPORTS_SET_ASIDE;
    }
    int64_t slot = core_slot_on(expectation->ue_cell->cell, expectation->slot, measured->cell);
    if (!core_estimate(core, measured, report, &decoded->csi, slot, uci->part1_detection == CORE_CRC_PASSED))
        return CORE_REPORTS_SET_ASIDE;
    core_publish_decision(core, measured);
    return CORE_REPORTS_USED;
}

void core_nr_apply(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                   const struct core_received *received)
{
    uint64_t *counters = expectation->ue_cell->cell->counters.of;
    for (unsigned i = 0; i < expectation->count; i++)
        counters[apply_report(core, expectation, uci, &expectation->reports[i], &received->decoded[i])]++;
}
