/* The order and the widths of the fields of a report with RI: TS 38.212 §6.3.1.1.2 and §6.3.2.1.2. Private to
 * this folder. */
#ifndef NR_REPORT_COMPILE_FIELD_ORDER_H
#define NR_REPORT_COMPILE_FIELD_ORDER_H

#include "nr/report/layout.h"

/* Makes the field list of each rank that the sub-report's `choices` allow, and sets its `cri_bits`, `ri_bits`
 * and `part1_bits`. `layout` has its codebooks, and all that follows from the quantity and the band. */
void nr_order_fields(const struct nr_layout *layout, struct nr_sub_report_layout *sub_report);

#endif
