#include "nr/report/bits/refusal.h"

#include "nr/report/entry_layout.h"
#include "nr/type1/subset.h"

static void refuse_ri(const struct nr_layout *layout, const struct nr_cri_choice *choice, unsigned ri,
                      struct error *error)
{
    unsigned count = 0;
    for (unsigned value = 0; value < NR_MAX_RANK; value++)
        count += choice->ranks_by_ri[value] != 0;
    if (layout->quantity == NR_QUANTITY_RI_CQI)
        error_set(error,
                  "RI %u means rank %u, which non-PMI-PortIndication has not allowed for this resource", ri,
                  ri + 1);
    else
        error_set(error, "RI %u does not exist: the RI restriction leaves %u %s", ri, count,
                  choice->pair ? "rank combinations" : "ranks");
}

unsigned nr_refuse_cri_or_ri(const struct nr_layout *layout, const struct nr_entry_layout *entry,
                             unsigned cri, unsigned ri_field, struct error *error)
{
    bool cri_exists = cri < entry->cri_count;
    const struct nr_cri_choice *choice = &entry->choices[cri_exists ? cri : 0];
    unsigned ri = ri_field >> (entry->ri_bits - choice->ri_bits);
    if (cri_exists)
        refuse_ri(layout, choice, ri, error);
    else
        error_set(error, "CRI %u does not exist: the report chooses among %u resources%s", cri,
                  entry->cri_count, layout->kind == NR_KIND_NCJT ? " or pairs" : "");

    bool constant = !nr_part2_varies(layout, entry);
    if (!constant && nr_cri_picks_hypothesis(entry))
        return 0;
    for (unsigned other = 0; other < entry->cri_count; other++)
        for (unsigned value = 0; value < NR_MAX_RANK; value++)
            if (entry->choices[other].ranks_by_ri[value] != 0 && (constant || value == ri))
                return entry->choices[other].ranks_by_ri[value];
    return 0;
}

void nr_refuse_range(const char *name, unsigned value, unsigned count, unsigned rank, struct error *error)
{
    error_set(error, "%s = %u does not exist: at rank %u its range is 0 to %u", name, value, rank, count - 1);
}

__attribute__((cold)) static bool refuse_barred(const struct nr_type1_codebook *codebook,
                                                const struct nr_resource_csi *resource, int i2,
                                                struct error *error)
{
    const char *rule = "is not allowed by the codebook subset restriction";
    struct nr_type1_i1 i1 = resource->i1;
    if (codebook->ports == 2)
        return refuse(error, "PMI with codebook index %d at rank %u %s", i2, resource->rank, rule);
    if (i2 < 0)
        return refuse(error, "PMI with i1,1 = %u, i1,2 = %u, i1,3 = %u at rank %u %s", i1.i11, i1.i12, i1.i13,
                      resource->rank, rule);
    return refuse(error, "PMI with i1,1 = %u, i1,2 = %u, i1,3 = %u, i2 = %d at rank %u %s", i1.i11, i1.i12,
                  i1.i13, i2, resource->rank, rule);
}

__attribute__((noinline)) static bool check_each_i2(const struct nr_type1_codebook *codebook,
                                                    struct nr_resource_csi *resource, struct error *error)
{
    if (resource->i2_received == 0) {
        int i2 = nr_type1_first_i2(codebook, resource->rank, resource->i1);
        resource->i2[0] = (uint8_t)i2;
        return i2 >= 0 || refuse_barred(codebook, resource, i2, error);
    }
    for (uint32_t rest = resource->i2_received; rest != 0; rest &= rest - 1) {
        struct nr_type1_pmi pmi = {resource->i1, resource->i2[__builtin_ctz(rest)]};
        if (!nr_type1_allows(codebook, resource->rank, pmi))
            return refuse_barred(codebook, resource, pmi.i2, error);
    }
    return true;
}

bool nr_check_subset(const struct nr_type1_codebook *codebook, struct nr_resource_csi *resource,
                     struct error *error)
{
    return (resource->i2_received == 1 &&
            nr_type1_allows_inline(codebook, resource->rank,
                                   (struct nr_type1_pmi){resource->i1, resource->i2[0]})) ||
           check_each_i2(codebook, resource, error);
}

void nr_name_entry(const struct nr_layout *layout, unsigned position, struct error *error)
{
    if (layout->kind == NR_KIND_SUB_REPORTS)
        error_prefix(error, "sub-report %u", layout->entries[position].id);
    else if (layout->entry_count > 1)
        error_prefix(error, "hypothesis %u", position + 1);
}
