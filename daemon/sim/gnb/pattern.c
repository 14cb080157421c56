#include "sim/gnb/pattern.h"

#include "base/macros.h"

static const struct sim_pattern patterns[] = {
    {"DDDSU", {{.period_slots = 5, .dl_slots = 3, .dl_symbols = 10, .ul_slots = 1, .ul_symbols = 2}}},
    {"DDDDDDDSUU", {{.period_slots = 10, .dl_slots = 7, .dl_symbols = 6, .ul_slots = 2, .ul_symbols = 4}}},
    {"DDDSUDDSUU",
     {{.period_slots = 5, .dl_slots = 3, .dl_symbols = 10, .ul_slots = 1, .ul_symbols = 2},
      {.period_slots = 5, .dl_slots = 2, .dl_symbols = 10, .ul_slots = 2, .ul_symbols = 2}}},
    {"DDDSUUDDDD",
     {{.period_slots = 6, .dl_slots = 3, .dl_symbols = 6, .ul_slots = 2, .ul_symbols = 4},
      {.period_slots = 4, .dl_slots = 4}}},
};

static const struct sim_pattern fdd = {.name = "FDD"};

static bool reports_fit(const struct nr_meas *meas, const struct nr_cell_timing *timing)
{
    for (unsigned i = 0; i < meas->shared->report_count; i++) {
        const struct nr_report_slots *slots = &meas->slots[i];
        const struct nr_report_config *report = meas->shared->reports[i];
        if (report->type == NR_REPORTING_APERIODIC || report->content == NR_CONTENT_NONE)
            continue;
        if (slots->period_slots % nr_tdd_period(timing) ||
            (report->type != NR_REPORTING_SP_PUSCH &&
             nr_tdd_uplink(timing, slots->offset_slots) != NR_WHOLE_SLOT))
            return false;
    }
    return true;
}

static bool resources_fit(const struct nr_meas_shared *shared, const struct nr_cell_timing *timing)
{
    for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++)
        for (unsigned i = 0; i < shared->resource_count[kind]; i++) {
            const struct nr_resource *resource = shared->resources[kind][i];
            struct nr_period period = resource->period;
            if (period.period_slots && (period.period_slots % nr_tdd_period(timing) ||
                                        (resource->symbols & ~nr_tdd_downlink(timing, period.offset_slots))))
                return false;
        }
    return true;
}

/* The DCI that activates a report on PUSCH has to reach an uplink slot with one of the report's offsets. */
static bool can_be_activated(const struct nr_report_config *report, const struct nr_cell_timing *timing)
{
    const struct nr_slot_offsets *offsets = &report->offsets[NR_OFFSETS_DCI_0_1];
    for (unsigned slot = 0; slot < nr_tdd_period(timing); slot++)
        for (unsigned row = 0; row < offsets->count; row++)
            if (nr_tdd_downlink(timing, slot) &&
                nr_tdd_uplink(timing, slot + offsets->slots[row]) == NR_WHOLE_SLOT)
                return true;
    return false;
}

/* The resources of one trigger may be spread over more slots than any run of downlink has. */
static bool is_spread(const struct nr_measurement *measurement)
{
    const struct nr_set *set = measurement->channel[0];
    return set->time == NR_RS_APERIODIC && nr_aperiodic_offset(measurement, set, set->count - 1U) >
                                               nr_aperiodic_offset(measurement, set, 0) + 1;
}

static bool fits(const struct nr_meas *meas, const struct nr_cell_timing *timing)
{
    for (unsigned i = 0; i < meas->shared->report_count; i++) {
        const struct nr_report_config *report = meas->shared->reports[i];
        if (report->type == NR_REPORTING_SP_PUSCH ? !can_be_activated(report, timing)
                                                  : is_spread(report->measurement))
            return false;
    }
    return reports_fit(meas, timing) && resources_fit(meas->shared, timing);
}

const struct sim_pattern *sim_pattern_for(const struct nr_meas *const *configs, size_t count, unsigned mu,
                                          struct nr_cell_timing *timing)
{
    for (size_t p = 0; count > 0 && p < COUNT_OF(patterns); p++) {
        bool good = nr_cell_timing_make(timing, mu, mu, patterns[p].parts, NULL);
        for (size_t i = 0; good && i < count; i++)
            good = fits(configs[i], timing);
        if (good)
            return &patterns[p];
    }
    *timing = (struct nr_cell_timing){.mu = (uint8_t)mu};
    return &fdd;
}
