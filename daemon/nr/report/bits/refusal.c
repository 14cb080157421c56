#include "nr/report/bits/refusal.h"

#include "nr/report/size.h"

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

unsigned nr_refuse_cri_or_ri(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report,
                             unsigned cri, unsigned ri_field, struct error *error)
{
    bool cri_exists = cri < sub_report->cri_count;
    const struct nr_cri_choice *choice = &sub_report->choices[cri_exists ? cri : 0];
    unsigned ri = ri_field >> (sub_report->ri_bits - choice->ri_bits);
    if (cri_exists)
        refuse_ri(layout, choice, ri, error);
    else
        error_set(error, "CRI %u does not exist: the report chooses among %u resources%s", cri,
                  sub_report->cri_count, nr_layout_is_ncjt(layout) ? " or pairs" : "");

    bool constant = !nr_part2_varies(layout, sub_report);
    if (!constant && nr_cri_picks_hypothesis(sub_report))
        return 0;
    for (unsigned other = 0; other < sub_report->cri_count; other++)
        for (unsigned value = 0; value < NR_MAX_RANK; value++)
            if (sub_report->choices[other].ranks_by_ri[value] != 0 && (constant || value == ri))
                return sub_report->choices[other].ranks_by_ri[value];
    return 0;
}

void nr_name_sub_report(const struct nr_layout *layout, unsigned index, struct error *error)
{
    if (nr_layout_has_sub_configs(layout))
        error_prefix(error, "sub-report %u", layout->sub_reports[index].id);
    else if (layout->sub_report_count > 1)
        error_prefix(error, "hypothesis %u", index + 1);
}
