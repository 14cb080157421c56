/* Divides a report with RI into its sub-reports, and says what each value of their CRI and RI stands for.
 * Private to this folder. */
#ifndef NR_REPORT_COMPILE_SUB_REPORTS_H
#define NR_REPORT_COMPILE_SUB_REPORTS_H

#include "nr/report/layout.h"

/* Each of these sets the codebooks, `sub_reports` and `sub_report_count` of a layout that already has the
 * members which follow from the quantity and the band. */
bool nr_lay_out_type1(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error);
bool nr_lay_out_sub_configs(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error);
bool nr_lay_out_ncjt(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error);

/* Sets the one sub-report of a layout whose `type2` has been compiled. */
void nr_lay_out_type2(struct nr_layout *layout);

#endif
