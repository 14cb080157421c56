/* TS 38.214 §5.2.1.4.2, and the meaning of CRI and RI in TS 38.212 Tables 6.3.1.1.2-3 to -5. */
#include "nr/report/compile/sub_reports.h"

#include "base/macros.h"
#include "nr/codebook/type1/codebook.h"
#include "nr/report/compile/field_order.h"

#include <string.h>

static struct nr_cri_choice *add_choice(struct nr_sub_report_layout *sub_report, unsigned resource,
                                        unsigned codebook)
{
    struct nr_cri_choice *choice = &sub_report->choices[sub_report->cri_count++];
    choice->resources[0] = (uint8_t)resource;
    choice->codebook = (uint8_t)codebook;
    return choice;
}

/* RI counts through the allowed ranks. */
static void index_ranks(struct nr_cri_choice *choice, unsigned ranks)
{
    unsigned count = 0;
    for (unsigned rank = 1; rank <= NR_MAX_RANK; rank++)
        if (ranks >> (rank - 1) & 1)
            choice->ranks_by_ri[count++] = (uint8_t)rank;
    choice->ranks = (uint8_t)ranks;
    choice->ri_bits = (uint8_t)ceil_log2(count);
}

/* cri-RI-CQI: RI is the rank less one, whichever are allowed. */
static void list_ranks(struct nr_cri_choice *choice, unsigned ranks, unsigned ports)
{
    for (unsigned rank = 1; rank <= NR_MAX_RANK; rank++)
        if (ranks >> (rank - 1) & 1)
            choice->ranks_by_ri[rank - 1] = (uint8_t)rank;
    choice->ranks = (uint8_t)ranks;
    choice->ri_bits = (uint8_t)ceil_log2(ports);
}

/* The ranks of non-PMI-PortIndication; without it, as many as there are ports. */
static unsigned listed_ranks(const struct nr_type1_spec *spec, unsigned cri)
{
    return spec->port_ranks[cri] != 0 ? spec->port_ranks[cri] : (1U << spec->codebook.ports) - 1;
}

/* Without a PMI there is no codebook, but the same struct holds the ports and the ranks. */
static bool compile_ports(const struct nr_type1_spec *spec, struct nr_type1_codebook *codebook,
                          struct error *error)
{
    unsigned ports = spec->codebook.ports;
    if (ports != 1 && ports != 2 && ports != 4 && ports != 8)
        return refuse(error, "cri-RI-CQI takes 1, 2, 4 or 8 ports, not %u (TS 38.214 §5.2.1.4.2)", ports);
    codebook->ports = codebook->max_rank = (uint8_t)ports;
    for (unsigned cri = 0; cri < spec->resources; cri++) {
        if (spec->port_ranks[cri] >> ports != 0)
            return refuse(error, "non-PMI-PortIndication lists rank %u for a resource of %u ports",
                          ceil_log2(spec->port_ranks[cri] + 1U), ports);
        codebook->ranks = (uint8_t)(codebook->ranks | listed_ranks(spec, cri));
    }
    return true;
}

static bool compile_codebook(const struct nr_layout *layout, const struct nr_type1_spec *spec,
                             struct nr_type1_codebook *codebook, struct error *error)
{
    if (spec->resources < 1 || spec->resources > NR_MAX_CSI_RESOURCES)
        return refuse(error, "%s takes 1 to %u CSI-RS resources, not %u (TS 38.214 §5.2.1.4.2)",
                      nr_quantity_name(layout->quantity), NR_MAX_CSI_RESOURCES, spec->resources);
    if (layout->quantity == NR_QUANTITY_RI_CQI)
        return compile_ports(spec, codebook, error);
    if (!nr_type1_compile(&spec->codebook, codebook, error))
        return false;
    if (codebook->panels > 1 && layout->pmi_subbands == 0)
        return refuse(error,
                      "%s needs the codebook typeI-SinglePanel, not typeI-MultiPanel (TS 38.214 §5.2.1.4.2)",
                      nr_quantity_name(layout->quantity));
    if (codebook->panels > 1 && layout->band.subband_prbs == 0)
        return refuse(error,
                      "a BWP of %u PRBs, under 24, needs the codebook typeI-SinglePanel (TS 38.214 §5.2.1.4)",
                      layout->band.bwp_size);
    return true;
}

/* `indices` maps a CRI to its resource; NULL if that is the CRI itself. */
static bool add_type1_sub_report(struct nr_layout *layout, const struct nr_type1_spec *spec,
                                 const uint8_t *indices, struct error *error)
{
    unsigned index = layout->sub_report_count++;
    struct nr_type1_codebook *codebook = &layout->codebooks[index];
    struct nr_sub_report_layout *sub_report = &layout->sub_reports[index];
    if (!compile_codebook(layout, spec, codebook, error))
        return false;
    for (unsigned cri = 0; cri < spec->resources; cri++) {
        struct nr_cri_choice *choice = add_choice(sub_report, indices != NULL ? indices[cri] : cri, index);
        if (layout->quantity != NR_QUANTITY_RI_CQI)
            index_ranks(choice, codebook->ranks);
        else
            list_ranks(choice, listed_ranks(spec, cri), codebook->ports);
    }
    nr_order_fields(layout, sub_report);
    return true;
}

bool nr_lay_out_type1(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error)
{
    return add_type1_sub_report(layout, &spec->type1, NULL, error);
}

bool nr_lay_out_sub_configs(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error)
{
    if (spec->sub_count > NR_MAX_SUB_REPORTS)
        return refuse(error, "%u sub-configurations are more than %u", spec->sub_count, NR_MAX_SUB_REPORTS);
    for (unsigned i = 0; i < spec->sub_count; i++) {
        const struct nr_sub_config_spec *sub = &spec->subs[i];
        if (sub->id >= NR_MAX_SUB_REPORTS || layout->sub_mask >> sub->id != 0)
            return refuse(error, "sub-configuration %u: ids must ascend, and be below %u", sub->id,
                          NR_MAX_SUB_REPORTS);
        int ports_on = __builtin_popcount(sub->port_subset);
        if (ports_on != 0 && ports_on != sub->type1.codebook.ports)
            return refuse(error, "sub-configuration %u: portSubsetIndicator leaves %d ports, codebook has %u",
                          sub->id, ports_on, sub->type1.codebook.ports);
        if (!add_type1_sub_report(layout, &sub->type1, sub->listed ? sub->indices : NULL, error))
            return refuse_in(error, "sub-configuration %u", sub->id);
        layout->sub_mask |= (uint8_t)(1U << sub->id);
        layout->sub_reports[i].id = sub->id;
        layout->sub_reports[i].power_offset_db = sub->power_offset_db;
        layout->sub_reports[i].port_subset = sub->port_subset;
    }
    return true;
}

void nr_lay_out_type2(struct nr_layout *layout)
{
    struct nr_sub_report_layout *sub_report = &layout->sub_reports[layout->sub_report_count++];
    index_ranks(add_choice(sub_report, 0, 0), layout->type2.ranks);
    nr_order_fields(layout, sub_report);
}

/* NCJT: TS 38.214 §5.2.1.4.2. */

static bool check_groups(const struct nr_report_spec *spec, struct error *error)
{
    const struct nr_ncjt_spec *ncjt = &spec->ncjt;
    const int sizes[2] = {ncjt->group1_resources, spec->type1.resources - ncjt->group1_resources};
    if (sizes[0] < 1 || sizes[1] < 1)
        return refuse(error, "Group 1 has %d of the %u resources, and each group needs one", sizes[0],
                      spec->type1.resources);
    if (ncjt->pair_count < 1 || ncjt->pair_count > NR_MAX_RESOURCE_PAIRS)
        return refuse(error, "NCJT takes 1 or 2 resource pairs, not %u", ncjt->pair_count);
    for (unsigned pair = 0; pair < ncjt->pair_count; pair++)
        for (unsigned group = 0; group < 2; group++)
            if (ncjt->pairs[pair][group] >= sizes[group])
                return refuse(error, "pair %u names resource %u of Group %u, which has %d", pair + 1,
                              ncjt->pairs[pair][group] + 1U, group + 1, sizes[group]);
    if (ncjt->pair_count == 2 && memcmp(ncjt->pairs[0], ncjt->pairs[1], 2) == 0)
        return refuse(error, "both resource pairs name the same two resources");
    return true;
}

static bool check_ncjt(const struct nr_report_spec *spec, const struct nr_layout *layout, struct error *error)
{
    const struct nr_ncjt_spec *ncjt = &spec->ncjt;
    if (ncjt->mode > 2 || (ncjt->mode == 1 && ncjt->single_trps > 2))
        return refuse(error, "NCJT has no csi-ReportMode %u with %u single-TRP hypotheses", ncjt->mode,
                      ncjt->single_trps);
    if (layout->pmi_subbands == 0 || spec->type1.codebook.panels > 1)
        return refuse(error,
                      "NCJT resource groups need cri-RI-PMI-CQI or cri-RI-LI-PMI-CQI, and the codebook "
                      "typeI-SinglePanel (TS 38.214 §5.2.1.4.2)");
    if (layout->wideband && (ncjt->mode != 1 || ncjt->single_trps != 0))
        return refuse(error, "an NCJT report is wideband only in csi-ReportMode mode1 with "
                             "numberOfSingleTRP-CSI-Mode1 n0 (TS 38.214 §5.2.1.4)");
    if (spec->type1.codebook.ports > 1 && (ncjt->pair_ranks & 15) == 0)
        return refuse(error, "ri-RestrictionSDM allows no rank combination");
    return check_groups(spec, error);
}

static void add_pairs(const struct nr_report_spec *spec, struct nr_sub_report_layout *sub_report)
{
    static const uint8_t combinations[] = {0x11, 0x21, 0x12, 0x22};
    const struct nr_ncjt_spec *ncjt = &spec->ncjt;
    unsigned allowed = spec->type1.codebook.ports > 1 ? ncjt->pair_ranks : 1;
    for (unsigned pair = 0; pair < ncjt->pair_count; pair++) {
        struct nr_cri_choice *choice = add_choice(sub_report, ncjt->pairs[pair][0], 0);
        choice->resources[1] = (uint8_t)(ncjt->group1_resources + ncjt->pairs[pair][1]);
        choice->pair = true;
        unsigned count = 0;
        for (unsigned i = 0; i < COUNT_OF(combinations); i++) {
            if (allowed >> i & 1) {
                choice->ranks_by_ri[count++] = combinations[i];
                choice->ranks |=
                    (uint8_t)(1U << (nr_first_rank(combinations[i]) + nr_second_rank(combinations[i]) - 1));
            }
        }
        choice->ri_bits = (uint8_t)ceil_log2(count);
    }
}

/* The resources of a group (0 or 1) that may be reported on alone. */
static void add_singles(const struct nr_report_spec *spec, const struct nr_layout *layout, unsigned group,
                        struct nr_sub_report_layout *sub_report)
{
    const struct nr_ncjt_spec *ncjt = &spec->ncjt;
    unsigned first = group == 0 ? 0 : ncjt->group1_resources;
    unsigned end = group == 0 ? ncjt->group1_resources : spec->type1.resources;
    for (unsigned resource = first; resource < end; resource++) {
        bool paired = false;
        for (unsigned pair = 0; pair < ncjt->pair_count; pair++)
            paired |= first + ncjt->pairs[pair][group] == resource;
        if (ncjt->shared || !paired)
            index_ranks(add_choice(sub_report, resource, group), layout->codebooks[group].ranks);
    }
}

bool nr_lay_out_ncjt(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error)
{
    const struct nr_ncjt_spec *ncjt = &spec->ncjt;
    struct nr_type1_spec groups[2] = {spec->type1, spec->type1};
    memcpy(groups[1].codebook.subset, ncjt->group2_subset, sizeof ncjt->group2_subset);
    bool singles = ncjt->mode == 2 || ncjt->single_trps > 0;
    if (!singles)
        groups[0].codebook.ranks = groups[1].codebook.ranks =
            3; /* ri-RestrictionSTRP has nothing to restrict */
    if (!check_ncjt(spec, layout, error) ||
        !compile_codebook(layout, &groups[0], &layout->codebooks[0], error) ||
        !compile_codebook(layout, &groups[1], &layout->codebooks[1], error))
        return false;

    /* Mode 2 has one sub-report, whose CRI counts through the single resources and then the pairs. Mode 1 has
     * one for the pairs, and then none, one for both groups, or one for each. */
    layout->sub_report_count = (uint8_t)(ncjt->mode == 2 ? 1 : 1 + ncjt->single_trps);
    for (unsigned group = 0; group < 2 && singles; group++)
        add_singles(spec, layout, group, &layout->sub_reports[MIN(1 + group, layout->sub_report_count - 1U)]);
    add_pairs(spec, &layout->sub_reports[0]);

    for (unsigned i = 0; i < layout->sub_report_count; i++) {
        if (layout->sub_reports[i].cri_count == 0)
            return refuse(error,
                          "numberOfSingleTRP-CSI-Mode1 is %u, but without sharedCMR the pairs leave no "
                          "resource for single-TRP hypothesis %u",
                          ncjt->single_trps, i);
        nr_order_fields(layout, &layout->sub_reports[i]);
    }
    return true;
}
