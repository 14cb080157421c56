#include "rrc/compile/reports.h"

#include "rrc/compile/faults.h"
#include "rrc/compile/measurement.h"
#include "rrc/compile/references.h"
#include "rrc/compile/schedule.h"
#include "rrc/compile/triggers.h"

#include <string.h>

/* TS 38.214 §5.2.5 in Release 18, with 32 serving cells and 48 reports. */
static uint16_t priority_of(const struct nr_report_config *report, unsigned cell)
{
    const unsigned cells = 32;
    unsigned k = report->content != NR_CONTENT_RSRP && report->content != NR_CONTENT_SINR;
    return (uint16_t)(NR_REPORT_IDS * (cells * (2 * report->type + k) + cell) + report->id);
}

/* A later release's quantity overrides reportQuantity (TS 38.331). */
static bool read_quantity(const struct rrc_build *build, struct rrc_report *report)
{
    struct rrc_value r16 = rrc_get(report->value, "reportQuantity-r16");
    struct rrc_value r17 = rrc_get(report->value, "reportQuantity-r17");
    bool tdcp = rrc_has(rrc_get(report->value, "reportQuantity-r18"));
    if (rrc_has(r16) + rrc_has(r17) + tdcp > 1)
        return refuse(build->error, "only one of reportQuantity-r16, -r17 and -r18 may be given (TS 38.331)");
    report->quantity = rrc_has(r16)           ? r16
                       : rrc_has(r17) || tdcp ? r17
                                              : rrc_get(report->value, "reportQuantity");
    const char *name = rrc_name(report->quantity);
    report->draft.content = tdcp                        ? NR_CONTENT_TDCP
                            : strstr(name, "RSRP")      ? NR_CONTENT_RSRP
                            : strstr(name, "SINR")      ? NR_CONTENT_SINR
                            : strcmp(name, "none") == 0 ? NR_CONTENT_NONE
                                                        : NR_CONTENT_CSI;
    if (tdcp && report->draft.type != NR_REPORTING_APERIODIC)
        return refuse(
            build->error,
            "TDCP (reportQuantity-r18) must be aperiodic, and reportConfigType is %s (TS 38.214 §5.2.1.4.1)",
            nr_reporting_name(report->draft.type));
    return true;
}

static bool read_grouping(const struct rrc_build *build, struct rrc_report *report)
{
    bool r17 = rrc_has(rrc_get(report->value, "groupBasedBeamReporting-v1710"));
    bool r18 = rrc_has(rrc_get(report->value, "groupBasedBeamReporting-v1800"));
    if (report->draft.content != NR_CONTENT_RSRP && report->draft.content != NR_CONTENT_SINR) {
        if (r17 || r18)
            rrc_warn(build, "groupBasedBeamReporting-v1710 and -v1800 have no effect outside beam reports");
        return true;
    }
    if (r18 && !r17)
        return refuse(build->error,
                      "groupBasedBeamReporting-v1800 needs groupBasedBeamReporting-v1710 (TS 38.331)");
    if (r17 && report->draft.content == NR_CONTENT_SINR)
        return refuse(build->error,
                      "groupBasedBeamReporting-v1710 is for L1-RSRP, not reportQuantity %s "
                      "(TS 38.214 §5.2.1.4.2)",
                      rrc_name(report->quantity));
    report->grouped = r17;
    return true;
}

static bool fits(struct rrc_build *build, const struct rrc_report *report, const struct rrc_sets *sets)
{
    struct rrc_report candidate = *report; /* so that the outcome is not remembered */
    return rrc_measure(build, &candidate, sets);
}

/* Reports may share an aperiodic setting and each use another of its sets. One that no trigger names yet, or
 * any more, is at fault only if none fits it; `sets` then stays as it is. */
static void find_fitting_sets(struct rrc_build *build, const struct rrc_report *report, struct rrc_sets *sets)
{
    unsigned channels = report->channel->count[NR_RS_NZP];
    unsigned ims = report->im ? report->im->count[NR_RS_IM] : 1;
    if (sets->channel[0]->time != NR_RS_APERIODIC || report->grouped || channels * ims == 1)
        return;
    struct rrc_sets candidate = *sets;
    for (unsigned i = 0; i < channels * ims; i++) {
        candidate.channel[0] = report->channel->sets[NR_RS_NZP][i / ims];
        candidate.im = report->im ? report->im->sets[NR_RS_IM][i % ims] : NULL;
        if (fits(build, report, &candidate)) {
            *sets = candidate;
            return;
        }
    }
}

/* The sets are those of the first trigger that names the report, so that no choice is judged that no
 * trigger makes. */
static const struct nr_measurement *first_measurement(struct rrc_build *build, struct rrc_report *report,
                                                      struct rrc_value config)
{
    struct rrc_sets sets = rrc_default_sets(report);
    if (report->draft.type == NR_REPORTING_APERIODIC) {
        struct rrc_value entry = rrc_first_entry(config, report->draft.id, &build->trigger);
        const struct warnings *warnings = build->warnings;
        build->warnings = NULL; /* they come when the trigger itself is compiled */
        bool picked = !rrc_has(entry) || rrc_triggered_sets(build, report, entry, &sets);
        if (!rrc_has(entry))
            find_fitting_sets(build, report, &sets);
        build->warnings = warnings;
        if (!picked)
            return NULL;
        build->trigger.kind = NULL;
    }
    return rrc_measure(build, report, &sets);
}

static bool compile_report(struct rrc_build *build, struct rrc_report *report, struct rrc_value config)
{
    struct rrc_value value = report->value;
    struct nr_report_config *draft = &report->draft;
    draft->id = rrc_octet(rrc_get(value, "reportConfigId"));
    draft->carrier = (uint8_t)rrc_int_or(rrc_get(value, "carrier"), build->context->cell);
    build->object = (struct rrc_object){"report", draft->id};
    if (!rrc_compile_schedule(build, report) || !read_quantity(build, report) ||
        !read_grouping(build, report) || !rrc_resolve_report(build, report))
        return false;

    draft->priority = priority_of(draft, draft->carrier);
    draft->restrict_channel = rrc_is(rrc_get(value, "timeRestrictionForChannelMeasurements"), "configured");
    draft->restrict_interference =
        rrc_is(rrc_get(value, "timeRestrictionForInterferenceMeasurements"), "configured");
    struct rrc_value table = rrc_get(value, "cqi-Table");
    draft->cqi_table = rrc_has(table) ? rrc_name_octet(table) : 1;
    rrc_each (sub, rrc_get(value, "csi-ReportSubConfigToAddModList-r18"))
        draft->sub_mask |= (uint8_t)(1 << rrc_int(rrc_get(sub, "reportSubConfigId-r18")));

    draft->measurement = first_measurement(build, report, config);
    report->config = draft->measurement ? rrc_keep(build, draft, sizeof *draft) : NULL;
    return report->config;
}

bool rrc_compile_reports(struct rrc_build *build, struct rrc_value config)
{
    struct rrc_value list = rrc_get(config, "csi-ReportConfigToAddModList");
    build->reports = rrc_scratch(build, rrc_count(list) * sizeof *build->reports);
    if (!build->reports)
        return false;
    rrc_each (value, list) {
        struct rrc_report *report = &build->reports[build->report_count++];
        report->value = value;
        if (!compile_report(build, report, config) && !rrc_disable_report(build, report))
            return false;
        build->trigger.kind = NULL;
    }
    return true;
}

/* Whether the quantity in force is other than `none`. It can be told of a faulty report too. */
static bool sends(struct rrc_value report)
{
    return !rrc_is(rrc_get(report, "reportQuantity"), "none") ||
           rrc_has(rrc_get(report, "reportQuantity-r16")) || rrc_has(rrc_get(report, "reportQuantity-r17")) ||
           rrc_has(rrc_get(report, "reportQuantity-r18"));
}

static void describe_disabled(const struct rrc_report *report, struct nr_disabled_report *disabled)
{
    memset(disabled, 0, sizeof *disabled);
    disabled->id = report->draft.id;
    disabled->type = report->draft.type;
    disabled->carrier = report->draft.carrier;
    disabled->sends = sends(report->value);
    memcpy(disabled->offsets, report->draft.offsets, sizeof disabled->offsets);
    disabled->cause = report->fault;
}

bool rrc_list_reports(struct rrc_build *build)
{
    struct nr_meas_shared *shared = &build->shared;
    const struct nr_report_config *sound[NR_REPORT_IDS];
    struct nr_disabled_report disabled[NR_REPORT_IDS];
    for (unsigned i = 0; i < build->report_count; i++) {
        if (!build->reports[i].fault) {
            build->slots[shared->report_count] = build->reports[i].slots;
            sound[shared->report_count++] = build->reports[i].config;
        }
    }
    for (unsigned i = 0; i < build->report_count; i++) {
        if (build->reports[i].fault) {
            build->slots[shared->report_count + shared->disabled_count] = build->reports[i].slots;
            describe_disabled(&build->reports[i], &disabled[shared->disabled_count++]);
        }
    }
    shared->reports = rrc_keep(build, sound, shared->report_count * sizeof(void *));
    shared->disabled = rrc_keep(build, disabled, shared->disabled_count * sizeof *disabled);
    return shared->reports && shared->disabled;
}
