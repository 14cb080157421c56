#include "rrc/compile/spec/type1.h"

#include "base/macros.h"

#include <string.h>

uint8_t rrc_spelled_number(const char *name, unsigned word)
{
    static const struct {
        const char *word;
        uint8_t number;
    } numbers[] = {{"one", 1},      {"two", 2}, {"three", 3}, {"four", 4},
                   {"sixteen", 16}, {"six", 6}, {"eight", 8}, {"twelve", 12}};
    for (; word; name++)
        word -= *name == '-';
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (strncmp(name, numbers[i].word, strlen(numbers[i].word)) == 0)
            return numbers[i].number;
    return 0;
}

static void copy_subset(struct rrc_value bit_string, uint8_t *subset)
{
    memcpy(subset, bit_string.node->octets, (rrc_bits(bit_string).count + 7) / 8);
}

/* Every release spells nrOfAntennaPorts alike, but for the suffixes of its innermost names. */
static void read_single_panel(struct rrc_value ports, struct nr_type1_config *codebook)
{
    struct rrc_value restriction = rrc_get_at(rrc_chosen(ports), 0);
    codebook->panels = codebook->n1 = codebook->n2 = 1;
    if (rrc_is(ports, "moreThanTwo")) {
        codebook->n1 = rrc_spelled_number(rrc_name(restriction), 0);
        codebook->n2 = rrc_spelled_number(rrc_name(restriction), 1);
        restriction = rrc_chosen(restriction);
    }
    copy_subset(restriction, codebook->subset);
}

static bool check_ports(const struct rrc_job *job, unsigned ports, struct nr_type1_config *codebook)
{
    codebook->ports = (uint8_t)(2 * codebook->panels * codebook->n1 * codebook->n2);
    if (codebook->ports == ports)
        return true;
    if (ports != job->ports)
        return refuse(job->error, "codebook has %u ports, portSubsetIndicator-r18 leaves %u", codebook->ports,
                      ports);
    return refuse(job->error, "codebook has %u ports, NZP CSI-RS resource %u has %u", codebook->ports,
                  job->channel->resources[0]->id, ports);
}

static void read_i2_restriction(const struct rrc_job *job, struct rrc_value ports,
                                struct nr_type1_config *codebook)
{
    struct rrc_value i2 =
        rrc_get(rrc_get(ports, "moreThanTwo"), "typeI-SinglePanel-codebookSubsetRestriction-i2");
    if (rrc_has(i2) && job->spec.quantity == NR_QUANTITY_RI_I1_CQI)
        codebook->barred_i2 = (uint16_t)~rrc_mask(i2);
    else if (rrc_has(i2))
        rrc_warn(job->build,
                 "typeI-SinglePanel-codebookSubsetRestriction-i2 has no effect outside cri-RI-i1-CQI");
}

bool rrc_read_type1(const struct rrc_job *job, struct rrc_value type1, unsigned ports,
                    struct nr_type1_config *codebook)
{
    struct rrc_value single = rrc_get(rrc_get(type1, "subType"), "typeI-SinglePanel");
    struct rrc_value multi = rrc_get(rrc_get(type1, "subType"), "typeI-MultiPanel");
    *codebook = (struct nr_type1_config){.mode = rrc_octet(rrc_get(type1, "codebookMode"))};
    if (rrc_has(single)) {
        read_single_panel(rrc_get(single, "nrOfAntennaPorts"), codebook);
        read_i2_restriction(job, rrc_get(single, "nrOfAntennaPorts"), codebook);
        codebook->ranks = (uint8_t)rrc_mask(rrc_get(single, "typeI-SinglePanel-ri-Restriction"));
    } else {
        struct rrc_value shape = rrc_get(multi, "ng-n1-n2");
        codebook->panels = rrc_spelled_number(rrc_name(shape), 0);
        codebook->n1 = rrc_spelled_number(rrc_name(shape), 1);
        codebook->n2 = rrc_spelled_number(rrc_name(shape), 2);
        copy_subset(rrc_chosen(shape), codebook->subset);
        codebook->ranks = (uint8_t)rrc_mask(rrc_get(multi, "ri-Restriction"));
    }
    if (!codebook->ranks)
        return refuse(job->error, "%s is all zeros, and so allows no rank",
                      rrc_has(single) ? "typeI-SinglePanel-ri-Restriction" : "ri-Restriction");
    if (codebook->barred_i2 == UINT16_MAX)
        return refuse(job->error, "typeI-SinglePanel-codebookSubsetRestriction-i2 allows no i2");
    return check_ports(job, ports, codebook);
}

/* `layers` is one port index for rank 1, and a list of them for the others. */
static bool check_layers(const struct rrc_job *job, struct rrc_value layers, unsigned rank, unsigned ports)
{
    unsigned used = 0;
    for (unsigned layer = 0; layer < rank; layer++) {
        unsigned port = rrc_octet(rank == 1 ? layers : rrc_item(layers, layer));
        if (port >= ports)
            return refuse(job->error, "rank %u uses port index %u, and there are %u ports", rank, port,
                          ports);
        if (used >> port & 1)
            return refuse(job->error, "rank %u uses port index %u for two layers", rank, port);
        used |= 1U << port;
    }
    return true;
}

static bool read_port_ranks(const struct rrc_job *job, struct rrc_value entry, unsigned ports, uint8_t *ranks)
{
    *ranks = rrc_is(entry, "portIndex1");
    for (unsigned rank = 1; !rrc_is(entry, "portIndex1") && rank <= rrc_name_octet(entry); rank++) {
        struct rrc_value layers = rrc_get_at(rrc_chosen(entry), rank - 1);
        if (!rrc_has(layers))
            continue;
        if (!check_layers(job, layers, rank, ports))
            return false;
        *ranks |= (uint8_t)(1 << (rank - 1));
    }
    return *ranks || refuse(job->error, "it lists no rank");
}

/* The list runs over the resources of every set of the setting, set by set (TS 38.331). */
bool rrc_read_port_indication(const struct rrc_job *job, struct rrc_value list, struct nr_type1_spec *type1)
{
    unsigned ports = type1->codebook.ports;
    if (!rrc_has(list))
        return true;
    unsigned first = 0;
    for (const struct nr_set *const *set = job->report->channel->sets[NR_RS_NZP]; *set != job->channel; set++)
        first += (*set)->count;
    if (rrc_count(list) < first + job->channel->count)
        return refuse(job->error,
                      "non-PMI-PortIndication has %u entries, and the resources up to those of NZP "
                      "CSI-RS set %u need %u",
                      rrc_count(list), job->channel->id, first + job->channel->count);
    for (unsigned i = 0; i < job->channel->count; i++)
        if (!read_port_ranks(job, rrc_item(list, first + i), ports, &type1->port_ranks[i]))
            return refuse_in(job->error, "non-PMI-PortIndication of NZP CSI-RS resource %u",
                             job->channel->resources[i]->id);
    return true;
}

static bool read_ncjt_codebooks(struct rrc_job *job, struct rrc_value type1)
{
    struct rrc_value first = rrc_get(rrc_get(type1, "typeI-SinglePanel-Group1-r17"), "nrOfAntennaPorts");
    struct rrc_value second = rrc_get(rrc_get(type1, "typeI-SinglePanel-Group2-r17"), "nrOfAntennaPorts");
    if (!rrc_has(first) || !rrc_has(second))
        return refuse(job->error,
                      "NZP CSI-RS set %u has cmrGroupingAndPairing-r17, which needs a codebookConfig-r17 "
                      "with typeI-SinglePanel-Group1-r17 and Group2 (TS 38.214 §5.2.1.4.2)",
                      job->channel->id);
    struct nr_type1_config *codebook = &job->spec.type1.codebook;
    struct nr_type1_config other = {0};
    read_single_panel(first, codebook);
    read_single_panel(second, &other);
    if (!check_ports(job, job->ports, codebook) || !check_ports(job, job->ports, &other))
        return false;
    if (codebook->n1 != other.n1)
        return refuse(job->error,
                      "the n1-n2 of typeI-SinglePanel-Group1-r17 is (%u,%u), and that of Group2 (%u,%u): "
                      "a report has one",
                      codebook->n1, codebook->n2, other.n1, other.n2);
    memcpy(job->spec.ncjt.group2_subset, other.subset, sizeof other.subset);

    struct rrc_value single = rrc_get(type1, "typeI-SinglePanel-ri-RestrictionSTRP-r17");
    struct rrc_value paired = rrc_get(type1, "typeI-SinglePanel-ri-RestrictionSDM-r17");
    codebook->ranks = rrc_has(single) ? (uint8_t)rrc_mask(single) : 0xff;
    job->spec.ncjt.pair_ranks = rrc_has(paired) ? (uint8_t)rrc_mask(paired) : 0x0f;
    struct rrc_value extension = rrc_get(rrc_get(job->value, "codebookConfig-v1730"), "codebookType");
    struct rrc_value mode = rrc_get(rrc_get(extension, "type1"), "codebookMode");
    if (!rrc_has(mode) && job->ports > 2)
        rrc_warn(job->build, "codebookConfig-v1730 gives no codebookMode; mode 1 is taken");
    codebook->mode = (uint8_t)rrc_int_or(mode, 1);
    return true;
}

static bool read_ncjt_mode(struct rrc_job *job, struct nr_ncjt_spec *ncjt)
{
    struct rrc_value singles = rrc_get(job->value, "numberOfSingleTRP-CSI-Mode1-r17");
    ncjt->mode = rrc_name_octet(rrc_get(job->value, "csi-ReportMode-r17"));
    ncjt->shared = rrc_has(rrc_get(job->value, "sharedCMR-r17"));
    if (!ncjt->mode)
        return refuse(job->error,
                      "NZP CSI-RS set %u has cmrGroupingAndPairing-r17, which needs csi-ReportMode-r17",
                      job->channel->id);
    if (ncjt->mode == 1 && !rrc_has(singles))
        return refuse(job->error, "csi-ReportMode-r17 mode1 needs numberOfSingleTRP-CSI-Mode1-r17");
    if (ncjt->mode == 2 && rrc_has(singles))
        rrc_warn(job->build, "numberOfSingleTRP-CSI-Mode1-r17 has no effect in mode2");
    ncjt->single_trps = ncjt->mode == 1 ? rrc_name_octet(singles) : 0;
    return true;
}

bool rrc_specify_ncjt(struct rrc_job *job, struct rrc_value type1)
{
    const struct nr_set *set = job->channel;
    struct nr_ncjt_spec *ncjt = &job->spec.ncjt;
    if (!set->pair_count)
        return refuse(job->error,
                      "the cmrGroupingAndPairing-r17 of NZP CSI-RS set %u has no pair "
                      "(TS 38.214 §5.2.1.4.1)",
                      set->id);
    unsigned larger_group = (unsigned)MAX(set->group1_count, set->count - set->group1_count);
    if (!read_ncjt_codebooks(job, type1) || !read_ncjt_mode(job, ncjt) ||
        !rrc_check_cri_ports(job, larger_group, job->ports))
        return false;

    unsigned alone = ncjt->mode == 2 || ncjt->single_trps ? (1U << set->count) - 1 : 0;
    for (unsigned i = 0; i < set->pair_count; i++) {
        ncjt->pairs[i][0] = set->pairs[i][0];
        ncjt->pairs[i][1] = (uint8_t)(set->pairs[i][1] - set->group1_count);
        if (!ncjt->shared)
            alone &= ~(1U << set->pairs[i][0] | 1U << set->pairs[i][1]);
    }
    ncjt->group1_resources = set->group1_count;
    ncjt->pair_count = set->pair_count;
    job->spec.type1.resources = set->count;
    job->cost.class = NR_COST_NCJT;
    job->cost.single_trp = (uint8_t)alone;
    return true;
}
