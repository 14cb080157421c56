/* What decides the size of a sub-report's Part 2. Private to this folder: layout.h and payload.h declare the
 * sizes that other folders ask for. */
#ifndef NR_REPORT_SIZE_H
#define NR_REPORT_SIZE_H

#include "nr/report/csi.h"
#include "nr/report/part2.h"

/* Whether Part 1 can change the size of any group of a sub-report's Part 2. */
bool nr_part2_varies(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report);

/* NCJT mode 2: the CRI says whether RI holds a rank or a rank combination. */
static inline bool nr_cri_picks_hypothesis(const struct nr_sub_report_layout *sub_report)
{
    return sub_report->choices[0].pair != sub_report->choices[sub_report->cri_count - 1].pair;
}

/* Appends a sub-report with these fields to a report's Part 2, and returns the bits that it adds. Of `csi` it
 * reads only the coefficient counts of a Type II report; for any other it may be NULL. */
unsigned nr_part2_add(struct nr_part2_size *size, const struct nr_layout *layout,
                      const struct nr_field_list *list, const struct nr_csi *csi);

#endif
