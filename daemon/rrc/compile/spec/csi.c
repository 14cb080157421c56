#include "rrc/compile/spec/csi.h"

#include "base/macros.h"
#include "nr/codebook/type2/combinations.h"
#include "nr/codebook/type2/compile.h"
#include "rrc/compile/resources.h"
#include "rrc/compile/spec/sub_configs.h"
#include "rrc/compile/spec/type1.h"
#include "rrc/compile/spec/type2.h"

enum {
    MAX_INTERFERENCE_PORTS = 18,
};

static enum nr_quantity quantity_of(struct rrc_value quantity)
{
    return rrc_is(quantity, "cri-RI-PMI-CQI")      ? NR_QUANTITY_RI_PMI_CQI
           : rrc_is(quantity, "cri-RI-LI-PMI-CQI") ? NR_QUANTITY_RI_LI_PMI_CQI
           : rrc_is(quantity, "cri-RI-i1")         ? NR_QUANTITY_RI_I1
           : rrc_is(quantity, "cri-RI-i1-CQI")     ? NR_QUANTITY_RI_I1_CQI
                                                   : NR_QUANTITY_RI_CQI;
}

static bool is_cjt(const struct nr_report_spec *spec)
{
    return spec->is_type2 && nr_type2_is_cjt(spec->type2.kind);
}

static bool is_doppler(const struct nr_report_spec *spec)
{
    return spec->is_type2 && nr_type2_is_predicted(spec->type2.kind);
}

static bool is_enhanced(const struct nr_report_spec *spec)
{
    return spec->is_type2 && nr_type2_has_groups(spec->type2.kind);
}

static bool read_ports(struct rrc_job *job)
{
    const struct nr_resource *const *resources = job->channel->resources;
    job->ports = resources[0]->mapping.ports;
    for (unsigned i = 1; i < job->channel->count; i++)
        if (resources[i]->mapping.ports != job->ports)
            return refuse(job->error,
                          "NZP CSI-RS set %u mixes nrofPorts: resource %u has %u ports, resource %u has %u "
                          "(TS 38.214 §5.2.2.3.1)",
                          job->channel->id, resources[0]->id, job->ports, resources[i]->id,
                          resources[i]->mapping.ports);
    return true;
}

static void warn_of_idle_parameters(const struct rrc_job *job)
{
    const struct nr_type2_config *config = &job->spec.type2;
    if (config->r == 2 && nr_type2_has_one_frequency(config))
        rrc_warn(job->build, "numberOfPMI-SubbandsPerCQI-Subband is 2, but R is 1 where the paramCombination "
                             "has M = 1 (TS 38.214 §5.2.2.2.7)");
    if (config->td_cqi == NR_TD_CQI_2 && config->n4 == 1)
        rrc_warn(job->build,
                 "tdCQI-r18 is n2, but with vectorLengthDD-r18 n1 there is one CQI (TS 38.214 §5.2.1.4.2)");
}

/* TS 38.214 §5.2.3, §5.2.4 */
static bool specify_type2(struct rrc_job *job)
{
    const struct nr_report_spec *spec = &job->spec;
    enum nr_reporting type = job->report->draft.type;
    rrc_read_type2(job);
    const char *name = nr_type2_name(spec->type2.kind);
    if (type == NR_REPORTING_PERIODIC || (type == NR_REPORTING_SP_PUCCH && is_enhanced(spec)))
        return refuse(job->error,
                      "reportConfigType %s cannot carry codebookType %s: it needs %s (TS 38.214 §5.2.4)",
                      nr_reporting_name(type), name,
                      is_enhanced(spec) ? "a PUSCH" : "a PUSCH, or semiPersistentOnPUCCH");
    /* Before Release 19 no Type II report has a CRI with which to choose among several. */
    if (job->channel->count > 1 && !is_cjt(spec) && !is_doppler(spec))
        return refuse(job->error,
                      "codebookType %s takes one resource, and nzp-CSI-RS-Resources of set %u "
                      "has %u (TS 38.214 §5.2.1.4, §5.2.1.4.1)",
                      name, job->channel->id, job->channel->count);
    warn_of_idle_parameters(job);
    if (is_cjt(spec) && job->channel->count > 1)
        job->cost.class = NR_COST_CJT;
    if (is_doppler(spec)) {
        job->cost.class = NR_COST_DOPPLER;
        job->cost.n4 = spec->type2.n4;
        job->cost.spacing_slots = job->channel->time == NR_RS_APERIODIC ? spec->type2.resource_offset : 0;
    }
    return true;
}

static bool specify_type1(struct rrc_job *job, struct rrc_value type1)
{
    struct nr_type1_spec *spec = &job->spec.type1;
    struct rrc_value indication = rrc_get(job->value, "non-PMI-PortIndication");
    spec->resources = job->channel->count;
    spec->codebook.ports = job->ports;
    if (!job->report->draft.sub_mask && !rrc_check_cri_ports(job, spec->resources, job->ports))
        return false;
    if (job->spec.quantity == NR_QUANTITY_RI_CQI)
        return rrc_read_port_indication(job, indication, spec);
    if (rrc_has(type1))
        return rrc_read_type1(job, type1, job->ports, &spec->codebook);
    /* One port needs no codebook, and sub-configurations may each bring their own. */
    return job->ports == 1 || job->report->draft.sub_mask ||
           refuse(job->error, "reportQuantity %s on %u ports needs a codebookConfig",
                  rrc_name(job->report->quantity), job->ports);
}

static bool read_codebook(struct rrc_job *job)
{
    struct rrc_value r15 = rrc_get(rrc_get(job->value, "codebookConfig"), "codebookType");
    struct rrc_value r17 = rrc_get(rrc_get(job->value, "codebookConfig-r17"), "codebookType");
    int given = rrc_has(r15) + rrc_has(rrc_get(job->value, "codebookConfig-r16")) + rrc_has(r17) +
                rrc_has(rrc_get(job->value, "codebookConfig-r18"));
    if (given > 1)
        return refuse(job->error, "only one of codebookConfig, -r16, -r17 and -r18 may be given (TS 38.331)");
    job->spec.is_type2 =
        given && !rrc_is(r15, "type1") && !rrc_is(r17, "type1") && job->spec.quantity != NR_QUANTITY_RI_CQI;
    bool ncjt = job->channel->group1_count && nr_quantity_has_i2(job->spec.quantity);
    if (job->report->draft.sub_mask && (job->spec.is_type2 || ncjt))
        return refuse(job->error,
                      "csi-ReportSubConfigToAddModList-r18 needs a Type I codebook, on a set without "
                      "resource groups (TS 38.214 §5.2.1.4.2)");
    if (!job->spec.is_type2 && job->channel->count > NR_MAX_CSI_RESOURCES)
        return refuse(job->error,
                      "nzp-CSI-RS-Resources of set %u has %u resources, and reportQuantity %s allows 8 "
                      "(TS 38.214 §5.2.1.4.2)",
                      job->channel->id, job->channel->count, rrc_name(job->report->quantity));
    if (ncjt)
        return rrc_specify_ncjt(job, rrc_get(r17, "type1"));
    if (rrc_is(r17, "type1") && job->spec.quantity != NR_QUANTITY_RI_CQI)
        return refuse(job->error, "the Type I codebookConfig-r17 needs a PMI and CQI report on a set with "
                                  "cmrGroupingAndPairing-r17 (TS 38.214 §5.2.1.4.2)");
    if (job->spec.is_type2)
        return specify_type2(job);
    return specify_type1(job, rrc_get(r15, "type1")) && rrc_specify_subs(job);
}

static void read_formats(struct rrc_job *job, struct rrc_value frequency)
{
    struct nr_report_spec *spec = &job->spec;
    struct rrc_value cqi = rrc_get(frequency, "cqi-FormatIndicator");
    struct rrc_value pmi = rrc_get(frequency, "pmi-FormatIndicator");
    bool has_cqi = spec->quantity != NR_QUANTITY_RI_I1;
    bool has_pmi = spec->quantity != NR_QUANTITY_RI_CQI && job->ports > 1;
    spec->subband_cqi = has_cqi && rrc_is(cqi, "subbandCQI");
    spec->subband_pmi = has_pmi && !is_enhanced(spec) && rrc_is(pmi, "subbandPMI");
    spec->four_bit_cqi = spec->subband_cqi && rrc_has(rrc_get(job->value, "cqi-BitsPerSubband-r17"));
    if (has_cqi && !rrc_has(cqi))
        rrc_warn(job->build, "cqi-FormatIndicator is absent; widebandCQI is taken");
    if (has_cqi && !rrc_has(rrc_get(job->value, "cqi-Table")))
        rrc_warn(job->build, "cqi-Table is absent; table1 is taken");
    if (has_pmi && !is_enhanced(spec) && !rrc_has(pmi))
        rrc_warn(job->build, "pmi-FormatIndicator is absent; widebandPMI is taken");
    if (is_enhanced(spec) && rrc_has(pmi))
        rrc_warn(job->build, "pmi-FormatIndicator has no effect on this codebook (TS 38.214 §5.2.1.4)");
    if (!spec->subband_cqi && rrc_has(rrc_get(job->value, "cqi-BitsPerSubband-r17")))
        rrc_warn(job->build, "cqi-BitsPerSubband-r17 has no effect without subbandCQI");
}

static void warn_of_gaps(const struct rrc_job *job, const struct nr_set *set)
{
    const struct nr_reporting_band *band = &job->spec.band;
    if (!set || !job->build->warnings)
        return;
    struct nr_prb_range low = nr_reported_subband(band, 0);
    struct nr_prb_range high = nr_reported_subband(band, (unsigned)__builtin_popcount(band->reported) - 1);
    for (unsigned i = 0; i < set->count; i++) {
        struct nr_band covered = nr_band_in_bwp(set->resources[i]->band, job->report->bwp);
        if (covered.start > low.first || covered.start + covered.size < high.first + high.count) {
            rrc_warn(job->build,
                     "csi-ReportingBand spans blocks %u to %d, and %s %u does not cover them all "
                     "(TS 38.214 §5.2.1.4)",
                     low.first, high.first + high.count - 1, rrc_resource_name(set->kind),
                     set->resources[i]->id);
            return;
        }
    }
}

/* Whether the number of subbands changes the bits. Port selection with M = 1 is wideband (TS 38.214
 * §5.2.1.4), but the width of a TRP's offset still follows N3. */
static bool needs_subbands(const struct nr_report_spec *spec)
{
    if (spec->subband_cqi || spec->subband_pmi)
        return true;
    return is_enhanced(spec) && (!nr_type2_has_one_frequency(&spec->type2) ||
                                 (spec->type2.mode == 1 && spec->type2.resources > 1));
}

static bool check_narrow_bwp(const struct rrc_job *job, struct rrc_value choice)
{
    const struct nr_report_spec *spec = &job->spec;
    const char *fault = spec->is_type2      ? "a Type II codebookConfig"
                        : spec->subband_cqi ? "cqi-FormatIndicator subbandCQI"
                        : spec->subband_pmi ? "pmi-FormatIndicator subbandPMI"
                                            : NULL;
    if (rrc_has(choice))
        rrc_warn(job->build, "csi-ReportingBand has no effect in a BWP of fewer than 24 blocks");
    return !fault ||
           refuse(job->error, "a BWP of %u blocks has no subbands, and cannot take %s (TS 38.214 §5.2.1.4)",
                  spec->band.bwp_size, fault);
}

static bool read_band(struct rrc_job *job, struct rrc_value choice)
{
    struct nr_reporting_band *band = &job->spec.band;
    bool needed = needs_subbands(&job->spec);
    band->subband_prbs =
        nr_subband_prbs(band->bwp_size, rrc_is(rrc_get(job->value, "subbandSize"), "value2"));
    if (!band->subband_prbs)
        return check_narrow_bwp(job, choice);
    if (!rrc_has(choice)) {
        if (needed)
            return refuse(job->error, "a subband report needs a csi-ReportingBand (TS 38.214 §5.2.1.4)");
        rrc_warn(job->build, "csi-ReportingBand is absent; the whole BWP is taken");
        return true;
    }
    uint32_t reported = (uint32_t)rrc_mask(rrc_chosen(choice));
    if (!reported)
        return refuse(job->error, "csi-ReportingBand names no subband");
    if (rrc_name_octet(choice) == nr_bwp_subbands(band)) {
        band->reported = reported;
        warn_of_gaps(job, job->channel);
        warn_of_gaps(job, job->sets.im);
        return true;
    }
    struct error mismatch;
    error_set(&mismatch,
              "csi-ReportingBand is %s, but BWP %u:%u has %u subbands of subbandSize %u "
              "(TS 38.214 Table 5.2.1.4-2)",
              rrc_name(choice), band->bwp_start, band->bwp_size, nr_bwp_subbands(band), band->subband_prbs);
    /* A wideband report on every subband means the same however many there are. */
    if (needed || __builtin_popcount(reported) != rrc_name_octet(choice))
        return refuse(job->error, "%s", mismatch.text);
    rrc_warn(job->build, "%s; the whole BWP is taken", mismatch.text);
    return true;
}

static bool check_im(const struct rrc_job *job)
{
    const struct nr_set *im = job->sets.im;
    unsigned needed = job->channel->count;
    const char *rule = "one for each resource for the channel";
    if (job->spec.is_type2) {
        needed = 1;
        rule = "one for a Type II codebook";
    } else if (job->spec.ncjt.mode) {
        needed = (unsigned)__builtin_popcount(job->cost.single_trp) + job->channel->pair_count;
        rule = "one for each pair, and for each resource that is measured alone";
    }
    if (!im || im->count == needed)
        return true;
    /* TS 38.331 asks for as many as the channel has, where TS 38.214 asks for one. */
    if (job->spec.is_type2 && im->count == job->channel->count) {
        rrc_warn(job->build, "CSI-IM set %u has %u resources, and should have %s (TS 38.214 §5.2.1.4.1)",
                 im->id, im->count, rule);
        return true;
    }
    return refuse(job->error,
                  "csi-IM-Resources of CSI-IM set %u has %u resources, and needs %u: %s "
                  "(TS 38.214 §5.2.1.4.1)",
                  im->id, im->count, needed, rule);
}

/* TS 38.214 §5.2.1.4.1 */
static bool check_nzp_interference(const struct rrc_job *job)
{
    const struct nr_set *set = job->sets.nzp_interference;
    if (!set)
        return true;
    bool joint = is_cjt(&job->spec) || is_doppler(&job->spec);
    const struct nr_set *single = joint ? set : job->channel;
    if (single->count > 1)
        return refuse(job->error,
                      "with nzp-CSI-RS-ResourcesForInterference the set for %s may have one resource, "
                      "and set %u has %u (TS 38.214 §5.2.1.4.1)",
                      joint ? "interference" : "the channel", single->id, single->count);
    unsigned ports = 0;
    for (unsigned i = 0; i < set->count; i++)
        ports += set->resources[i]->mapping.ports;
    if (set->count > NR_MAX_CSI_RESOURCES || ports > MAX_INTERFERENCE_PORTS)
        return refuse(job->error,
                      "nzp-CSI-RS-ResourcesForInterference allows 8 resources and 18 ports, and set %u "
                      "has %u and %u (TS 38.214 §5.2.1.4.1)",
                      set->id, set->count, ports);
    return true;
}

/* TS 38.214 §5.2.2.3.1: resources that are measured together come in one slot, or in two in a row. */
static void warn_of_spread(const struct rrc_job *job, unsigned first, unsigned second)
{
    const struct nr_resource *a = job->channel->resources[first];
    const struct nr_resource *b = job->channel->resources[second];
    int period = a->period.period_slots;
    int apart = MAX(a->period.offset_slots, b->period.offset_slots) -
                MIN(a->period.offset_slots, b->period.offset_slots);
    if (job->channel->time != NR_RS_APERIODIC && apart > 1 && apart != period - 1)
        rrc_warn(job->build,
                 "NZP CSI-RS resources %u and %u are measured together, and should lie in the same or "
                 "adjacent slots (TS 38.214 §5.2.2.3.1)",
                 a->id, b->id);
}

static void warn_of_details(const struct rrc_job *job)
{
    const struct nr_set *set = job->channel;
    for (unsigned i = 0; job->spec.ncjt.mode && i < set->pair_count; i++)
        warn_of_spread(job, set->pairs[i][0], set->pairs[i][1]);
    for (unsigned i = 0; is_cjt(&job->spec) && i < MIN(set->count, NR_TYPE2_MAX_TRPS); i++)
        for (unsigned k = 0; k < i; k++)
            warn_of_spread(job, k, i);
    if (set->repetition != NR_REPETITION_ABSENT)
        rrc_warn(job->build, "the repetition of NZP CSI-RS set %u has no effect outside beam reports",
                 set->id);
    if (job->spec.quantity != NR_QUANTITY_RI_CQI && rrc_has(rrc_get(job->value, "non-PMI-PortIndication")))
        rrc_warn(job->build, "non-PMI-PortIndication has no effect outside cri-RI-CQI");
    if (!job->spec.ncjt.mode && rrc_has(rrc_get(job->value, "csi-ReportMode-r17")))
        rrc_warn(job->build, "csi-ReportMode-r17 has no effect without cmrGroupingAndPairing-r17");
}

bool rrc_specify_csi(struct rrc_job *job)
{
    struct rrc_value frequency = rrc_get(job->value, "reportFreqConfiguration");
    job->spec.quantity = (uint8_t)quantity_of(job->report->quantity);
    job->cost.class = NR_COST_GENERAL;
    if (!read_ports(job) || !read_codebook(job))
        return false;
    read_formats(job, frequency);
    warn_of_details(job);
    return read_band(job, rrc_get(frequency, "csi-ReportingBand")) && check_im(job) &&
           check_nzp_interference(job);
}
