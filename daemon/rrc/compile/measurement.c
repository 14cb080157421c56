#include "rrc/compile/measurement.h"

#include "base/macros.h"
#include "nr/report/compile/compile.h"
#include "nr/report/layout.h"
#include "rrc/compile/resources.h"
#include "rrc/compile/sets.h"
#include "rrc/compile/spec/beams.h"
#include "rrc/compile/spec/csi.h"

#include <string.h>

/* Trigger states often repeat a choice, which is then validated and warned of only once. */
struct rrc_measured {
    SLIST_ENTRY(rrc_measured) next;
    struct rrc_sets sets;
    const struct nr_measurement *measurement;
};

static bool admit_set(const struct rrc_job *job, const struct nr_set *set)
{
    const struct rrc_report *report = job->report;
    if (!set)
        return true;
    if (set->time == NR_RS_APERIODIC && set->count > RRC_MAX_APERIODIC_RESOURCES)
        return refuse(job->error,
                      "nzp-CSI-RS-Resources of aperiodic %s %u has %u resources, and 16 is the most (TS "
                      "38.214 §5.2.1.4.2)",
                      rrc_set_name(set->kind), set->id, set->count);
    for (unsigned i = 0; set->kind != NR_RS_SSB && i < set->count; i++) {
        const struct nr_resource *resource = set->resources[i];
        if (!nr_band_in_bwp(resource->band, report->bwp).size)
            return refuse(job->error, "the freqBand of %s %u, %u:%u, lies above the BWP, %u:%u",
                          rrc_resource_name(set->kind), resource->id, resource->band.start,
                          resource->band.size, report->bwp.start, report->bwp.size);
    }
    return report->draft.carrier == job->build->context->cell || rrc_keep_foreign_set(job->build, set);
}

static bool check_sets_are_sound(const struct rrc_job *job)
{
    const struct rrc_sets *sets = &job->sets;
    const struct nr_set *all[] = {sets->channel[0], sets->channel[1], sets->channel[2], sets->im,
                                  sets->nzp_interference};
    for (unsigned i = 0; i < COUNT_OF(all); i++)
        if (all[i] && all[i]->fault)
            return refuse(job->error, "%s", all[i]->fault);
    return true;
}

static bool admit_sets(const struct rrc_job *job)
{
    const struct nr_set *interference = job->sets.nzp_interference;
    const struct nr_set *channel = job->channel;
    if (interference && channel->time == NR_RS_APERIODIC &&
        interference->trigger_offset_slots != channel->trigger_offset_slots)
        return refuse(
            job->error,
            "the aperiodicTriggeringOffset is %u slots for the channel, in set %u, but %u for interference, "
            "in set %u (TS 38.214 §5.2.1.5.1)",
            channel->trigger_offset_slots, channel->id, interference->trigger_offset_slots, interference->id);
    for (unsigned i = 0; i < NR_MAX_CHANNEL_SETS; i++)
        if (!admit_set(job, job->sets.channel[i]))
            return false;
    return admit_set(job, job->sets.im) && admit_set(job, interference);
}

/* TS 38.214 §5.1.6.1.1 */
static bool check_tracking(const struct rrc_job *job)
{
    const struct nr_report_config *report = &job->report->draft;
    if (!job->channel->trs)
        return true;
    if (report->restrict_channel)
        rrc_warn(job->build, "timeRestrictionForChannelMeasurements should not be configured on a set with "
                             "trs-Info (TS 38.214 §5.1.6.1.1)");
    return report->content == NR_CONTENT_NONE || report->content == NR_CONTENT_TDCP ||
           refuse(job->error,
                  "NZP CSI-RS set %u has trs-Info, which is for reportQuantity none and TDCP, not %s "
                  "(TS 38.214 §5.2.2.3.1)",
                  job->channel->id, rrc_name(job->report->quantity));
}

static bool specify(struct rrc_job *job)
{
    const struct nr_report_config *report = &job->report->draft;
    if (report->sub_mask && report->content != NR_CONTENT_CSI)
        return refuse(job->error, "csi-ReportSubConfigToAddModList-r18 needs a reportQuantity with an RI "
                                  "(TS 38.214 §5.2.1.4.2)");
    if (!check_tracking(job))
        return false;
    job->spec.for_pucch = nr_reporting_is_on_pucch(report->type);
    job->spec.band.bwp_start = job->report->bwp.start;
    job->spec.band.bwp_size = job->report->bwp.size;
    switch (report->content) {
    case NR_CONTENT_NONE:
        job->cost.class = job->channel->trs ? NR_COST_TRACKING : NR_COST_SWEEP;
        return true;
    case NR_CONTENT_CSI:
        return rrc_specify_csi(job);
    case NR_CONTENT_TDCP:
        return rrc_specify_tdcp(job);
    default:
        return rrc_specify_beams(job);
    }
}

/* TS 38.214 §5.4: the reports that a UE computes fastest. One port has no PMI to send, but subbandPMI still
 * gives its report subband granularity (§5.2.1.4). */
static bool is_simple(const struct rrc_job *job, const struct nr_layout *layout)
{
    struct rrc_value pmi = rrc_get(rrc_get(job->value, "reportFreqConfiguration"), "pmi-FormatIndicator");
    bool subband_pmi = nr_quantity_has_i2(job->spec.quantity) && rrc_is(pmi, "subbandPMI");
    return nr_layout_is_single_type1(layout) && layout->wideband && !subband_pmi &&
           job->channel->count == 1 && job->ports <= 4;
}

static bool keep_layout(struct rrc_job *job, struct nr_measurement *measurement)
{
    if (job->report->draft.content == NR_CONTENT_NONE)
        return true;
    struct nr_layout layout;
    if (!nr_layout_compile(&job->spec, &layout, job->error))
        return false;
    if (job->report->draft.type == NR_REPORTING_PERIODIC && !layout.wideband)
        rrc_warn(job->build, "a periodic report should be wideband (TS 38.214 §5.2.4)");
    if (is_simple(job, &layout))
        job->cost.class = NR_COST_SIMPLE;
    measurement->layout = rrc_keep(job->build, &layout, sizeof layout);
    return measurement->layout;
}

static bool keep_subs(const struct rrc_job *job, struct nr_measurement *measurement)
{
    if (!job->spec.sub_count)
        return true;
    struct nr_sub_config subs[NR_SUB_CONFIG_IDS];
    memset(subs, 0, sizeof subs);
    for (unsigned i = 0; i < job->spec.sub_count; i++) {
        const struct nr_sub_config_spec *spec = &job->spec.subs[i];
        subs[i].id = spec->id;
        subs[i].ports = spec->type1.codebook.ports;
        subs[i].power_offset_db = spec->power_offset_db;
        for (unsigned k = 0; k < spec->type1.resources; k++)
            subs[i].resources |= UINT64_C(1) << (spec->listed ? spec->indices[k] : k);
    }
    measurement->sub_count = job->spec.sub_count;
    measurement->subs = rrc_keep(job->build, subs, job->spec.sub_count * sizeof *subs);
    return measurement->subs;
}

static const struct nr_measurement *compile(struct rrc_job *job)
{
    struct nr_measurement measurement;
    memset(&measurement, 0, sizeof measurement);
    if (!check_sets_are_sound(job) || !admit_sets(job) || !specify(job) || !keep_layout(job, &measurement) ||
        !keep_subs(job, &measurement))
        return NULL;
    for (unsigned i = 0; i < NR_MAX_CHANNEL_SETS && job->sets.channel[i]; i++)
        measurement.channel[measurement.channel_count++] = job->sets.channel[i];
    measurement.im = job->sets.im;
    measurement.nzp_interference = job->sets.nzp_interference;
    measurement.cost = job->cost;
    return rrc_keep(job->build, &measurement, sizeof measurement);
}

const struct nr_measurement *rrc_measure(struct rrc_build *build, struct rrc_report *report,
                                         const struct rrc_sets *sets)
{
    const struct rrc_measured *known;
    SLIST_FOREACH (known, &report->measured, next)
        if (memcmp(&known->sets, sets, sizeof *sets) == 0)
            return known->measurement;
    struct rrc_measured *measured = rrc_scratch(build, sizeof *measured);
    if (!measured)
        return NULL;
    struct rrc_job job = {.build = build,
                          .error = build->error,
                          .report = report,
                          .value = report->value,
                          .sets = *sets,
                          .channel = sets->channel[0]};
    *measured = (struct rrc_measured){.sets = *sets, .measurement = compile(&job)};
    SLIST_INSERT_HEAD(&report->measured, measured, next);
    return measured->measurement;
}
