#include "rrc/compile/spec/sub_configs.h"

#include "rrc/compile/spec/type1.h"

#include <string.h>

static bool read_port_subset(const struct rrc_job *job, struct rrc_value choice,
                             struct nr_sub_config_spec *sub)
{
    if (rrc_name_octet(choice) != job->ports)
        return refuse(job->error, "portSubsetIndicator-r18 is %s, but NZP CSI-RS resource %u has %u ports",
                      rrc_name(choice), job->channel->resources[0]->id, job->ports);
    uint64_t bits = rrc_mask(rrc_chosen(choice));
    for (unsigned port = 0; port < job->ports; port++)
        sub->port_subset |= (uint32_t)(bits >> (job->ports - 1 - port) & 1) << port;
    unsigned ports = (unsigned)__builtin_popcount(sub->port_subset);
    if (!ports || ((ports & (ports - 1)) && ports != 12 && ports != 24))
        return refuse(job->error, "portSubsetIndicator-r18 leaves %u ports, which no codebook has", ports);
    sub->type1 = (struct nr_type1_spec){.codebook.ports = (uint8_t)ports, .resources = job->channel->count};
    return true;
}

static bool restricts_i2(struct rrc_value codebook_type)
{
    struct rrc_value single =
        rrc_get(rrc_get(rrc_get(codebook_type, "type1"), "subType"), "typeI-SinglePanel");
    struct rrc_value ports = rrc_get(rrc_get(single, "nrOfAntennaPorts"), "moreThanTwo");
    return rrc_has(rrc_get(ports, "typeI-SinglePanel-codebookSubsetRestriction-i2"));
}

static bool read_a1(const struct rrc_job *job, struct rrc_value value, struct nr_sub_config_spec *sub)
{
    struct rrc_value subset = rrc_get(value, "portSubsetIndicator-r18");
    struct rrc_value codebook = rrc_get(rrc_get(value, "codebookSubConfig-r18"), "codebookType");
    struct rrc_value indication = rrc_get(value, "non-PMI-PortIndication-r18");
    if (rrc_has(subset) && !read_port_subset(job, subset, sub))
        return false;
    unsigned ports = sub->type1.codebook.ports;
    if (job->spec.quantity == NR_QUANTITY_RI_CQI)
        return rrc_read_port_indication(job, indication, &sub->type1);
    if (rrc_is(codebook, "type2"))
        return refuse(job->error, "codebookSubConfig-r18 must be of type1 (TS 38.331)");
    if (rrc_has(subset) && job->spec.quantity == NR_QUANTITY_RI_I1_CQI && ports > 2 &&
        !restricts_i2(codebook))
        rrc_warn(job->build,
                 "sub-configuration %u: with cri-RI-i1-CQI and a portSubsetIndicator-r18 it should give "
                 "typeI-SinglePanel-codebookSubsetRestriction-i2 (TS 38.214 §5.2.1.4.2)",
                 sub->id);
    if (rrc_has(codebook))
        return rrc_read_type1(job, rrc_chosen(codebook), ports, &sub->type1.codebook);
    if (ports == job->ports)
        sub->type1 = job->spec.type1;
    return true;
}

static bool read_a2(const struct rrc_job *job, struct rrc_value list, struct nr_sub_config_spec *sub)
{
    unsigned seen = 0;
    sub->listed = true;
    sub->type1.resources = 0;
    memset(sub->type1.port_ranks, 0, sizeof sub->type1.port_ranks);
    rrc_each (item, list) {
        uint8_t index = rrc_octet(item);
        if (index >= job->channel->count)
            return refuse(job->error,
                          "nzp-CSI-RS-ResourceList-r18 names place %u, from 0, but NZP CSI-RS set %u has "
                          "%u resources",
                          index, job->channel->id, job->channel->count);
        if (seen >> index & 1)
            return refuse(job->error, "nzp-CSI-RS-ResourceList-r18 names place %u twice", index);
        seen |= 1U << index;
        sub->type1.port_ranks[sub->type1.resources] = job->spec.type1.port_ranks[index];
        sub->indices[sub->type1.resources++] = index;
    }
    return true;
}

static bool read_sub(const struct rrc_job *job, struct rrc_value value, struct nr_sub_config_spec *sub)
{
    struct rrc_value parameters = rrc_get(value, "reportSubConfigParams-r18");
    struct rrc_value power = rrc_get(value, "powerOffset-r18");
    sub->power_offset_db = rrc_octet(power);
    sub->type1 = job->spec.type1;
    if (rrc_is(parameters, "a1-parameters") && !read_a1(job, rrc_chosen(parameters), sub))
        return false;
    if (rrc_is(parameters, "a2-parameters") &&
        !read_a2(job, rrc_get(rrc_chosen(parameters), "nzp-CSI-RS-ResourceList-r18"), sub))
        return false;

    const struct nr_type1_config *codebook = &sub->type1.codebook;
    if (job->spec.quantity != NR_QUANTITY_RI_CQI && codebook->ports > 1 && !codebook->mode)
        return refuse(job->error,
                      "it has no codebook for its %u ports, in codebookSubConfig-r18 or the report's "
                      "codebookConfig",
                      codebook->ports);
    if (job->sets.nzp_interference && (sub->port_subset || !rrc_has(power)))
        return refuse(job->error,
                      "with nzp-CSI-RS-ResourcesForInterference it needs a powerOffset-r18 and no "
                      "portSubsetIndicator-r18 (TS 38.214 §5.2.1.4.2)");
    return rrc_check_cri_ports(job, sub->type1.resources, codebook->ports);
}

static unsigned listed_positions(const struct nr_sub_config_spec *sub)
{
    unsigned positions = 0;
    for (unsigned i = 0; sub->listed && i < sub->type1.resources; i++)
        positions |= 1U << sub->indices[i];
    return positions;
}

static bool check_pair(const struct rrc_job *job, const struct nr_sub_config_spec *a,
                       const struct nr_sub_config_spec *b, bool power_offsets)
{
    if ((a->listed && b->port_subset) || (a->port_subset && b->listed))
        return refuse(job->error,
                      "sub-configurations %u and %u mix nzp-CSI-RS-ResourceList-r18 and "
                      "portSubsetIndicator-r18 (TS 38.214 §5.2.1.1)",
                      a->id, b->id);
    unsigned ours = listed_positions(a);
    unsigned theirs = listed_positions(b);
    if ((ours & theirs) && !(power_offsets && ours == theirs))
        return refuse(job->error,
                      "the nzp-CSI-RS-ResourceList-r18 of sub-configurations %u and %u overlap: only "
                      "equal lists may, in a report with a powerOffset-r18 (TS 38.214 §5.2.1.4.2)",
                      a->id, b->id);
    return true;
}

bool rrc_specify_subs(struct rrc_job *job)
{
    struct nr_report_spec *spec = &job->spec;
    bool power_offsets = false;
    rrc_each (value, rrc_get(job->value, "csi-ReportSubConfigToAddModList-r18")) {
        struct nr_sub_config_spec *sub = &spec->subs[spec->sub_count++];
        sub->id = rrc_octet(rrc_get(value, "reportSubConfigId-r18"));
        power_offsets = power_offsets || rrc_has(rrc_get(value, "powerOffset-r18"));
        if (!read_sub(job, value, sub))
            return refuse_in(job->error, "sub-configuration %u", sub->id);
        job->cost.class = NR_COST_SUB_CONFIGS;
    }
    if (spec->sub_count == 1)
        rrc_warn(job->build, "it has one sub-configuration, and should have at least two (TS 38.331)");
    for (unsigned i = 0; i < spec->sub_count; i++)
        for (unsigned k = 0; k < i; k++)
            if (!check_pair(job, &spec->subs[k], &spec->subs[i], power_offsets))
                return false;
    return true;
}
