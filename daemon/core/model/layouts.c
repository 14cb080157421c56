#include "core/model/layouts.h"

bool core_each_layout(const struct nr_meas *meas, core_layout_visitor *visit, void *context)
{
    const struct nr_meas_shared *shared = meas->shared;
    for (unsigned i = 0; i < shared->report_count; i++) {
        const struct nr_report_config *report = shared->reports[i];
        if (report->measurement->layout && !visit(context, report, report->measurement->layout))
            return false;
    }
    for (unsigned state = 0; state < shared->trigger_count; state++) {
        for (unsigned i = 0; i < shared->triggers[state].count; i++) {
            const struct nr_associated_report *associated = &shared->triggers[state].associated[i];
            const struct nr_layout *layout = associated->measurement->layout;
            if (layout && layout != associated->report->measurement->layout &&
                !visit(context, associated->report, layout))
                return false;
        }
    }
    return true;
}
