#include "rrc/compile/spec/beams.h"

#include "nr/tdd/tdd.h"
#include "rrc/compile/references.h"
#include "rrc/compile/sets.h"

static void warn_unless_dense(const struct rrc_job *job, const struct nr_set *set)
{
    for (unsigned i = 0; set->kind == NR_RS_NZP && i < set->count; i++) {
        if (set->resources[i]->mapping.row != 1) {
            rrc_warn(job->build,
                     "L1-SINR measures interference on NZP CSI-RS resource %u, which should have one "
                     "port and density three (TS 38.214 §5.2.1.2)",
                     set->resources[i]->id);
            return;
        }
    }
}

static bool check_sinr(const struct rrc_job *job)
{
    const struct nr_set *interference = job->sets.im ? job->sets.im : job->sets.nzp_interference;
    if (!interference && job->channel->kind == NR_RS_SSB)
        return refuse(job->error, "L1-SINR on SSBs needs csi-IM-ResourcesForInterference or "
                                  "nzp-CSI-RS-ResourcesForInterference (TS 38.214 §5.2.1.2)");
    if (interference && interference->count != job->channel->count)
        return refuse(
            job->error,
            "%s %u has %u resources for the channel, but %s has %u for interference, in set %u: L1-SINR "
            "pairs them (TS 38.214 §5.2.1.2)",
            rrc_set_name(job->channel->kind), job->channel->id, job->channel->count,
            job->sets.im ? "csi-IM-Resources" : "nzp-CSI-RS-Resources", interference->count,
            interference->id);
    warn_unless_dense(job, interference ? interference : job->channel);
    return true;
}

static void read_grouping(const struct rrc_job *job, struct nr_beam_config *beam)
{
    struct rrc_value r15 = rrc_get(job->value, "groupBasedBeamReporting");
    struct rrc_value mode =
        rrc_get(rrc_get(job->value, "groupBasedBeamReporting-v1800"), "reportingMode-r18");
    struct rrc_value count = rrc_get(rrc_get(r15, "disabled"), "nrofReportedRS");
    beam->grouping = rrc_is(r15, "enabled") ? NR_BEAM_PAIR : NR_BEAM_UNGROUPED;
    if (job->report->grouped) {
        count = rrc_get(rrc_get(job->value, "groupBasedBeamReporting-v1710"), "nrofReportedGroups-r17");
        beam->grouping = !rrc_has(mode)              ? NR_BEAM_GROUPS_DL
                         : rrc_is(mode, "jointULDL") ? NR_BEAM_GROUPS_JOINT
                                                     : NR_BEAM_GROUPS_UL;
    }
    beam->reported = rrc_has(count) ? rrc_name_octet(count) : 1;
}

bool rrc_specify_beams(struct rrc_job *job)
{
    struct nr_beam_config *beam = &job->spec.beam;
    bool sinr = job->report->draft.content == NR_CONTENT_SINR;
    job->spec.quantity = NR_QUANTITY_BEAM;
    job->cost.class = sinr ? NR_COST_SINR : NR_COST_RSRP;
    beam->metric = sinr ? NR_BEAM_SINR : NR_BEAM_RSRP;
    beam->ssb = rrc_reports_ssb(job->report);
    beam->capability = rrc_has(rrc_get(job->value, "reportQuantity-r17"));
    read_grouping(job, beam);
    for (unsigned i = 0; i < 2 && job->sets.channel[i]; i++) {
        beam->resources[i] = job->sets.channel[i]->count;
        beam->repetition[i] = job->sets.channel[i]->repetition == NR_REPETITION_ON;
    }
    unsigned wanted = beam->grouping == NR_BEAM_PAIR ? 2 : beam->reported;
    if (!job->report->grouped && wanted > job->channel->count)
        rrc_warn(job->build, "%s asks for %u different beams, and %s %u has only %u",
                 beam->grouping == NR_BEAM_PAIR ? "groupBasedBeamReporting" : "nrofReportedRS", wanted,
                 rrc_set_name(job->channel->kind), job->channel->id, job->channel->count);
    if (job->sets.channel[1] && job->sets.channel[1] == job->channel)
        return refuse(job->error,
                      "groupBasedBeamReporting-v1710 needs two resource sets, and has %s %u twice",
                      rrc_set_name(job->channel->kind), job->channel->id);
    if (!beam->ssb && job->channel->resources[0]->mapping.ports > 2)
        rrc_warn(job->build,
                 "NZP CSI-RS set %u has resources of %u ports, and a beam is measured on one or two",
                 job->channel->id, job->channel->resources[0]->mapping.ports);
    return !sinr || check_sinr(job);
}

/* TS 38.214 §5.2.1.4.1: a correlation is taken between the same subcarriers. */
static bool check_tracking_set(const struct rrc_job *job, const struct nr_set *set)
{
    const struct nr_resource *first = job->channel->resources[0];
    if (!set->trs)
        return refuse(job->error,
                      "TDCP is measured on tracking sets, and NZP CSI-RS set %u has no trs-Info "
                      "(TS 38.214 §5.2.1.4.1)",
                      set->id);
    for (unsigned i = 0; i < set->count; i++) {
        const struct nr_resource *resource = set->resources[i];
        if (resource->band.start != first->band.start || resource->band.size != first->band.size ||
            resource->mapping.bitmap != first->mapping.bitmap)
            return refuse(
                job->error,
                "TDCP needs one freqBand and frequencyDomainAllocation, and those of NZP CSI-RS resources "
                "%u and %u differ (TS 38.214 §5.2.1.4.1)",
                first->id, resource->id);
    }
    return true;
}

bool rrc_specify_tdcp(struct rrc_job *job)
{
    struct rrc_value value = rrc_get(job->value, "reportQuantity-r18");
    struct nr_tdcp_config *tdcp = &job->spec.tdcp;
    job->spec.quantity = NR_QUANTITY_TDCP;
    tdcp->phase = rrc_has(rrc_get(value, "phaseReporting-r18"));
    rrc_each (delay, rrc_get(value, "delayDSetofLengthY-r18")) {
        if (rrc_is(delay, "slot10") && job->report->mu == 0)
            return refuse(job->error,
                          "delayDSetofLengthY-r18 holds slot10, which needs a subcarrier spacing of "
                          "30 kHz or more (TS 38.214 §5.2.1.4.2)");
        tdcp->delay_symbols[tdcp->delays++] =
            (uint8_t)(rrc_name_number(delay) * (rrc_is(delay, "symb4") ? 1 : NR_SLOT_SYMBOLS));
    }
    if (tdcp->phase && tdcp->delays == 1)
        rrc_warn(job->build, "phaseReporting-r18 has no effect with one delay (TS 38.214 §5.2.1.4.2)");
    job->cost.class = NR_COST_TDCP;
    job->cost.delays = tdcp->delays;
    for (unsigned i = 0; i < NR_MAX_CHANNEL_SETS && job->sets.channel[i]; i++)
        if (!check_tracking_set(job, job->sets.channel[i]))
            return false;
    return true;
}
