#include "sim/gnb/pattern.h"

#include "base/macros.h"
#include "nr/rs/signal.h"

#include <string.h>

/* DDDSU, DDDDDDDSUU, DDDSUDDSUU and DDDSUUDDDD. */
static const struct nr_tdd_pattern common_patterns[][2] = {
    {{.period_slots = 5, .dl_slots = 3, .dl_symbols = 10, .ul_slots = 1, .ul_symbols = 2}},
    {{.period_slots = 10, .dl_slots = 7, .dl_symbols = 6, .ul_slots = 2, .ul_symbols = 4}},
    {{.period_slots = 5, .dl_slots = 3, .dl_symbols = 10, .ul_slots = 1, .ul_symbols = 2},
     {.period_slots = 5, .dl_slots = 2, .dl_symbols = 10, .ul_slots = 2, .ul_symbols = 2}},
    {{.period_slots = 6, .dl_slots = 3, .dl_symbols = 6, .ul_slots = 2, .ul_symbols = 4},
     {.period_slots = 4, .dl_slots = 4}},
};

static bool reports_fit(const struct nr_meas *meas, const struct nr_cell_timing *timing, struct error *error)
{
    for (unsigned i = 0; i < meas->shared->report_count; i++) {
        const struct nr_report_slots *slots = &meas->slots[i];
        const struct nr_report_config *report = meas->shared->reports[i];
        if (report->type == NR_REPORTING_APERIODIC || report->content == NR_CONTENT_NONE)
            continue;
        if (slots->period_slots % nr_tdd_period(timing) ||
            (report->type != NR_REPORTING_SP_PUSCH &&
             nr_tdd_uplink(timing, slots->offset_slots) != NR_WHOLE_SLOT))
            return refuse(error, "report %u does not keep to one uplink slot of the pattern", report->id);
    }
    return true;
}

static bool resources_fit(const struct nr_meas_shared *shared, const struct nr_cell_timing *timing,
                          struct error *error)
{
    for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++)
        for (unsigned i = 0; i < shared->resource_count[kind]; i++) {
            const struct nr_resource *resource = shared->resources[kind][i];
            struct nr_period period = resource->period;
            if (period.period_slots && (period.period_slots % nr_tdd_period(timing) ||
                                        (resource->symbols & ~nr_tdd_downlink(timing, period.offset_slots))))
                return refuse(
                    error, "%s resource %u does not keep to the downlink symbols of one slot of the pattern",
                    nr_rs_kind_name(kind), resource->id);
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

static bool fits(const struct nr_meas *meas, const struct nr_cell_timing *timing, struct error *error)
{
    for (unsigned i = 0; i < meas->shared->report_count; i++) {
        const struct nr_report_config *report = meas->shared->reports[i];
        if (report->type == NR_REPORTING_SP_PUSCH && !can_be_activated(report, timing))
            return refuse(error, "no slot offset of report %u leads from the downlink to an uplink slot",
                          report->id);
        if (report->type != NR_REPORTING_SP_PUSCH && is_spread(report->measurement))
            return refuse(error, "the aperiodic CSI-RS of report %u span more than two slots", report->id);
    }
    return reports_fit(meas, timing, error) && resources_fit(meas->shared, timing, error);
}

static void spell(struct sim_pattern *pattern, const struct nr_cell_timing *timing)
{
    unsigned period = nr_tdd_period(timing);
    if (period >= sizeof pattern->name) {
        memcpy(pattern->name, "TDD", sizeof "TDD");
        return;
    }
    memset(pattern->name, 'S', period);
    pattern->name[period] = '\0';
    for (unsigned slot = 0; slot < period; slot++) {
        if (nr_tdd_downlink(timing, slot) == NR_WHOLE_SLOT)
            pattern->name[slot] = 'D';
        else if (nr_tdd_uplink(timing, slot) == NR_WHOLE_SLOT)
            pattern->name[slot] = 'U';
    }
}

bool sim_pattern_adopt(struct sim_pattern *pattern, const struct nr_meas *const *configs, size_t count,
                       unsigned mu, struct nr_cell_timing *timing, struct error *error)
{
    if (!nr_cell_timing_make(timing, mu, mu, pattern->parts, error))
        return false;
    spell(pattern, timing);
    for (size_t i = 0; i < count; i++)
        if (!fits(configs[i], timing, error))
            return refuse_in(error, "the simulator cannot use the pattern %s", pattern->name);
    return true;
}

struct sim_pattern sim_pattern_for(const struct nr_meas *const *configs, size_t count, unsigned mu,
                                   struct nr_cell_timing *timing)
{
    for (size_t p = 0; count > 0 && p < COUNT_OF(common_patterns); p++) {
        struct sim_pattern pattern = {.parts = {common_patterns[p][0], common_patterns[p][1]}};
        if (sim_pattern_adopt(&pattern, configs, count, mu, timing, NULL))
            return pattern;
    }
    *timing = (struct nr_cell_timing){.mu = (uint8_t)mu};
    return (struct sim_pattern){.name = "FDD"};
}
