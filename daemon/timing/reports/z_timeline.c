#include "timing/reports/z_timeline.h"

#include "base/macros.h"
#include "nr/config/cost.h"

struct nr_delay nr_request_delay(const struct nr_request *request, unsigned reports)
{
    if (request->record->pusch.flags & NR_PUSCH_ALL_CPUS)
        return nr_cost_fast_delay(request->state->delay_mu & 3);
    struct nr_delay delay = {0};
    for (; reports; reports &= reports - 1) {
        const struct csi_state_report *report = nr_request_report(request, (unsigned)__builtin_ctz(reports));
        delay = (struct nr_delay){MAX(delay.z, report->z), MAX(delay.z_prime, report->z_prime)};
    }
    return delay;
}

struct nr_lateness nr_request_lateness(const struct nr_request *request, unsigned reports,
                                       struct nr_delay delay)
{
    int64_t symbol = nr_symbol_ticks(request->state->delay_mu);
    int64_t sent = request->pusch_start - request->reader->header->advance_ticks;
    struct nr_lateness lateness = {reports && request->pdcch_end > sent - delay.z * symbol, 0};
    for (unsigned i = 0; i < request->count; i++)
        if ((reports >> i & 1) &&
            nr_request_signals_end(request, nr_request_report(request, i)) > sent - delay.z_prime * symbol)
            lateness.misses_z_prime |= 1U << i;
    return lateness;
}
