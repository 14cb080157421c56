#include "rrc/compile/references.h"

#include "base/macros.h"
#include "rrc/compile/sets.h"

#include <string.h>

static const char channel_member[] = "resourcesForChannelMeasurement";
static const char im_member[] = "csi-IM-ResourcesForInterference";
static const char nzp_member[] = "nzp-CSI-RS-ResourcesForInterference";

enum {
    MAX_RESOURCES_PER_SETTING = 64,
};

bool rrc_reports_ssb(const struct rrc_report *report)
{
    if (report->draft.content == NR_CONTENT_NONE)
        return !report->channel->count[NR_RS_NZP];
    return rrc_has(report->quantity) && strncmp(rrc_name(report->quantity), "ssb-", 4) == 0;
}

static enum nr_rs_kind channel_kind(const struct rrc_report *report)
{
    return rrc_reports_ssb(report) ? NR_RS_SSB : NR_RS_NZP;
}

static const struct nr_meas_shared *find_carrier(struct rrc_build *build, const struct rrc_report *report)
{
    const struct rrc_context *context = build->context;
    if (report->draft.carrier == context->cell)
        return &build->shared;
    build->shared.carriers |= UINT32_C(1) << report->draft.carrier;
    for (size_t i = 0; i < context->other_count; i++)
        if (context->others[i].index == report->draft.carrier && context->others[i].config)
            return rrc_config_meas(context->others[i].config)->shared;
    error_set(build->error,
              "carrier names serving cell %u, which has no CSI-MeasConfig; this is serving cell %u",
              report->draft.carrier, context->cell);
    return NULL;
}

static bool find_setting(const struct rrc_build *build, const struct nr_meas_shared *cell, const char *member,
                         struct rrc_value id, const struct nr_setting **setting)
{
    if (!rrc_has(id))
        return true;
    *setting = nr_meas_setting(&(struct nr_meas){.shared = cell}, rrc_octet(id));
    return *setting ||
           refuse(build->error, "%s names resource setting %d, which is not configured on serving cell %u",
                  member, rrc_int(id), cell->cell);
}

/* TS 38.214 §5.2.1.4.1: which settings each quantity takes. */
static bool check_setting_count(const struct rrc_build *build, struct rrc_report *report)
{
    if (!report->im && !report->nzp_interference) {
        if (report->draft.content == NR_CONTENT_CSI)
            rrc_warn(
                build,
                "it has no resources for interference, so the UE chooses its own (TS 38.214 §5.2.1.4.1)");
        return true;
    }
    const char *member = report->im ? im_member : nzp_member;
    switch (report->draft.content) {
    case NR_CONTENT_TDCP:
        return refuse(build->error, "TDCP (reportQuantity-r18) takes no %s (TS 38.214 §5.2.1.4.1)", member);
    case NR_CONTENT_SINR:
        return !report->im || !report->nzp_interference ||
               refuse(build->error, "L1-SINR takes %s or %s, not both (TS 38.214 §5.2.1.2)", im_member,
                      nzp_member);
    case NR_CONTENT_CSI:
        return !report->nzp_interference || report->draft.type == NR_REPORTING_APERIODIC ||
               refuse(build->error,
                      "%s needs an aperiodic report, and reportConfigType is %s (TS 38.214 §5.2.1.4.1)",
                      nzp_member, nr_reporting_name(report->draft.type));
    default:
        rrc_warn(build, "%s has no effect on reportQuantity %s", member, rrc_name(report->quantity));
        report->im = report->nzp_interference = NULL;
        return true;
    }
}

/* TS 38.214 Table 5.2.1.4-1 */
static bool check_time(const struct rrc_build *build, const struct rrc_report *report,
                       const struct nr_setting *setting)
{
    enum nr_reporting type = report->draft.type;
    if (report->draft.content == NR_CONTENT_TDCP && setting->time != NR_RS_PERIODIC)
        return refuse(build->error, "its resourceType is %s, but TDCP needs periodic (TS 38.214 §5.2.1.2)",
                      nr_rs_time_name(setting->time));
    if (type == NR_REPORTING_APERIODIC || setting->time == NR_RS_PERIODIC ||
        (setting->time == NR_RS_SEMI_PERSISTENT && type != NR_REPORTING_PERIODIC))
        return true;
    return refuse(build->error,
                  "reportConfigType %s cannot measure resourceType %s (TS 38.214 Table 5.2.1.4-1)",
                  nr_reporting_name(type), nr_rs_time_name(setting->time));
}

/* TS 38.214 §5.2.1.2. */
static bool check_set_count(const struct rrc_build *build, const struct rrc_report *report,
                            const struct nr_setting *setting, enum nr_rs_kind kind)
{
    unsigned count = setting->count[kind];
    bool channel = setting == report->channel;
    if (channel && report->grouped && count < 2)
        return refuse(build->error,
                      "groupBasedBeamReporting-v1710 needs two resource sets, and it lists one");
    unsigned most = !channel ? 1 : report->draft.content == NR_CONTENT_TDCP ? 3 : report->grouped ? 2 : 1;
    if (count <= most || (setting->time == NR_RS_APERIODIC && kind != NR_RS_SSB))
        return true;
    if (report->draft.content == NR_CONTENT_NONE) {
        rrc_warn(build,
                 "resource setting %u lists %u resource sets, and should list one (TS 38.214 §5.2.1.2)",
                 setting->id, count);
        return true;
    }
    return refuse(build->error,
                  "its resourceType is %s, and its %s lists %u resource sets, where %u is the most (TS "
                  "38.214 §5.2.1.2)",
                  nr_rs_time_name(setting->time), rrc_set_list_name(kind), count, most);
}

static bool check_setting(const struct rrc_build *build, const struct rrc_report *report,
                          const struct nr_setting *setting, enum nr_rs_kind kind)
{
    const struct nr_setting *channel = report->channel;
    if (!setting->count[kind])
        return refuse(build->error, "it has no %s, which reportQuantity %s needs there",
                      rrc_set_list_name(kind),
                      rrc_has(report->quantity) ? rrc_name(report->quantity) : "tdcp");
    if (setting->bwp != channel->bwp)
        return refuse(build->error,
                      "its bwp-Id is %u, and that of the channel's setting %u is %u: a report has one BWP "
                      "(TS 38.214 §5.2.1.2)",
                      setting->bwp, channel->id, channel->bwp);
    if (channel_kind(report) != NR_RS_SSB && setting->time != channel->time)
        return refuse(
            build->error,
            "its resourceType is %s, and that of the channel's setting %u is %s: a report's settings "
            "have one time behaviour (TS 38.214 §5.2.1.2)",
            nr_rs_time_name(setting->time), channel->id, nr_rs_time_name(channel->time));
    return (kind == NR_RS_SSB || check_time(build, report, setting)) &&
           check_set_count(build, report, setting, kind);
}

static bool check_reference(const struct rrc_build *build, const struct rrc_report *report,
                            const char *member, const struct nr_setting *setting, enum nr_rs_kind kind)
{
    return !setting || check_setting(build, report, setting, kind) ||
           refuse_in(build->error, "%s: resource setting %u", member, setting->id);
}

/* TS 38.214 §5.2.1.4.1, §5.2.1.4.3. The UE then need not measure them all, but its report is well defined. */
static void warn_of_many_resources(const struct rrc_build *build, const struct rrc_report *report)
{
    const struct nr_setting *setting = report->channel;
    bool seen[RRC_NZP_RESOURCE_IDS] = {0};
    unsigned total = setting->count[NR_RS_SSB] ? setting->sets[NR_RS_SSB][0]->count : 0;
    for (unsigned i = 0; i < setting->count[NR_RS_NZP]; i++) {
        const struct nr_set *set = setting->sets[NR_RS_NZP][i];
        for (unsigned k = 0; k < set->count; k++) {
            total += !seen[set->resources[k]->id];
            seen[set->resources[k]->id] = true;
        }
    }
    if (total > MAX_RESOURCES_PER_SETTING)
        rrc_warn(build, "resource setting %u holds %u resources, and a UE measures 64 (TS 38.214 §5.2.1.4.1)",
                 setting->id, total);
}

bool rrc_resolve_report(struct rrc_build *build, struct rrc_report *report)
{
    struct rrc_value value = report->value;
    const struct nr_meas_shared *cell = find_carrier(build, report);
    if (!cell ||
        !find_setting(build, cell, channel_member, rrc_get(value, "resourcesForChannelMeasurement"),
                      &report->channel) ||
        !find_setting(build, cell, im_member, rrc_get(value, "csi-IM-ResourcesForInterference"),
                      &report->im) ||
        !find_setting(build, cell, nzp_member, rrc_get(value, "nzp-CSI-RS-ResourcesForInterference"),
                      &report->nzp_interference))
        return false;
    report->draft.dl_bwp = report->channel->bwp;
    report->bwp = cell->bwps[report->channel->bwp];
    report->mu = cell->mu;
    if (!report->bwp.size)
        return refuse(build->error,
                      "resource setting %u has bwp-Id %u, and serving cell %u has no such DL BWP",
                      report->channel->id, report->channel->bwp, cell->cell);
    if (report->draft.content != NR_CONTENT_CSI || rrc_is(report->quantity, "cri-RI-CQI"))
        warn_of_many_resources(build, report);
    return check_setting_count(build, report) &&
           check_reference(build, report, channel_member, report->channel, channel_kind(report)) &&
           check_reference(build, report, im_member, report->im, NR_RS_IM) &&
           check_reference(build, report, nzp_member, report->nzp_interference, NR_RS_NZP);
}

struct rrc_sets rrc_default_sets(const struct rrc_report *report)
{
    enum nr_rs_kind kind = channel_kind(report);
    unsigned count =
        report->draft.content == NR_CONTENT_TDCP ? report->channel->count[kind] : 1U + report->grouped;
    struct rrc_sets sets = {
        .im = report->im ? report->im->sets[NR_RS_IM][0] : NULL,
        .nzp_interference = report->nzp_interference ? report->nzp_interference->sets[NR_RS_NZP][0] : NULL,
    };
    for (unsigned i = 0; i < count; i++)
        sets.channel[i] = report->channel->sets[kind][i];
    return sets;
}

/* A trigger state counts the sets of a setting from 1. */
static bool pick(const struct rrc_build *build, const struct nr_setting *setting, enum nr_rs_kind kind,
                 const char *member, struct rrc_value index, const struct nr_set **set)
{
    if (!rrc_has(index))
        return true;
    if (rrc_int(index) > setting->count[kind])
        return refuse(build->error, "%s is %d, but resource setting %u has no %s at that place: it lists %u",
                      member, rrc_int(index), setting->id, rrc_set_name(kind), setting->count[kind]);
    *set = setting->sets[kind][rrc_int(index) - 1];
    return true;
}

static bool pick_interference(const struct rrc_build *build, const struct rrc_report *report,
                              const struct nr_setting *setting, enum nr_rs_kind kind, struct rrc_value index,
                              const struct nr_set **set)
{
    const char *member = kind == NR_RS_IM ? im_member : nzp_member;
    if (!setting) {
        struct rrc_value given = kind == NR_RS_IM
                                     ? rrc_get(report->value, "csi-IM-ResourcesForInterference")
                                     : rrc_get(report->value, "nzp-CSI-RS-ResourcesForInterference");
        if (rrc_has(index) && !rrc_has(given))
            return refuse(build->error, "the trigger gives %s, but the report has no such setting", member);
        return true;
    }
    if (rrc_has(index))
        return pick(build, setting, kind, member, index, set);
    if (setting->count[kind] > 1)
        return refuse(build->error, "the trigger gives no %s, and resource setting %u lists %u sets", member,
                      setting->id, setting->count[kind]);
    rrc_warn(build, "the trigger should give %s; the setting's only set is taken", member);
    *set = setting->sets[kind][0];
    return true;
}

static bool pick_first(const struct rrc_build *build, const struct rrc_report *report, struct rrc_value entry,
                       struct rrc_sets *sets)
{
    struct rrc_value channel = rrc_get(entry, "resourcesForChannel");
    if (rrc_is(channel, "nzp-CSI-RS"))
        return pick(build, report->channel, NR_RS_NZP, "resourceSet",
                    rrc_get(rrc_chosen(channel), "resourceSet"), &sets->channel[0]);
    struct rrc_value extension = rrc_get(entry, "csi-SSB-ResourceSetExt");
    if (report->grouped && rrc_has(extension))
        return pick(build, report->channel, NR_RS_SSB, "csi-SSB-ResourceSetExt", extension,
                    &sets->channel[0]);
    return pick(build, report->channel, NR_RS_SSB, "csi-SSB-ResourceSet", rrc_chosen(channel),
                &sets->channel[0]);
}

static bool pick_second(const struct rrc_build *build, const struct rrc_report *report,
                        struct rrc_value entry, struct rrc_sets *sets)
{
    struct rrc_value second = rrc_get(entry, "resourcesForChannel2-r17");
    if (!report->grouped) {
        if (rrc_has(second))
            rrc_warn(build, "resourcesForChannel2-r17 has no effect without groupBasedBeamReporting-v1710");
        return true;
    }
    if (rrc_is(second, "nzp-CSI-RS2-r17"))
        return pick(build, report->channel, NR_RS_NZP, "resourceSet2-r17",
                    rrc_get(rrc_chosen(second), "resourceSet2-r17"), &sets->channel[1]);
    if (rrc_has(second))
        return pick(build, report->channel, NR_RS_SSB, "csi-SSB-ResourceSet2-r17", rrc_chosen(second),
                    &sets->channel[1]);
    if (sets->channel[0]->time == NR_RS_APERIODIC)
        return refuse(build->error, "groupBasedBeamReporting-v1710 on aperiodic resources needs "
                                    "resourcesForChannel2-r17 (TS 38.214 §5.2.1.4.1)");
    struct rrc_sets both = rrc_default_sets(report);
    memcpy(sets->channel, both.channel, sizeof sets->channel);
    return true;
}

static bool pick_tdcp(const struct rrc_build *build, const struct rrc_report *report, struct rrc_value entry,
                      struct rrc_sets *sets)
{
    struct rrc_value more = rrc_get(entry, "resourcesForChannelTDCP-r18");
    if (report->draft.content != NR_CONTENT_TDCP) {
        if (rrc_has(more))
            rrc_warn(build, "resourcesForChannelTDCP-r18 has no effect outside a TDCP report");
        return true;
    }
    return pick(build, report->channel, NR_RS_NZP, "resourceSet2TDCP-r18",
                rrc_get(more, "resourceSet2TDCP-r18"), &sets->channel[1]) &&
           pick(build, report->channel, NR_RS_NZP, "resourceSet3TDCP-r18",
                rrc_get(more, "resourceSet3TDCP-r18"), &sets->channel[2]);
}

bool rrc_triggered_sets(struct rrc_build *build, const struct rrc_report *report, struct rrc_value entry,
                        struct rrc_sets *sets)
{
    *sets = (struct rrc_sets){0};
    if (!pick_first(build, report, entry, sets) || !pick_second(build, report, entry, sets) ||
        !pick_tdcp(build, report, entry, sets))
        return false;
    for (unsigned i = 0; i < 2 && report->draft.content != NR_CONTENT_NONE; i++)
        if (sets->channel[i] && sets->channel[i]->kind != channel_kind(report))
            return refuse(build->error, "resourcesForChannel picks %s %u, but the reportQuantity needs an %s",
                          rrc_set_name(sets->channel[i]->kind), sets->channel[i]->id,
                          rrc_set_name(channel_kind(report)));
    return pick_interference(build, report, report->im, NR_RS_IM,
                             rrc_get(entry, "csi-IM-ResourcesForInterference"), &sets->im) &&
           pick_interference(build, report, report->nzp_interference, NR_RS_NZP,
                             rrc_get(entry, "nzp-CSI-RS-ResourcesForInterference"), &sets->nzp_interference);
}
