/* The error messages that reading and writing share. Private to this folder. */
#ifndef NR_REPORT_BITS_REFUSAL_H
#define NR_REPORT_BITS_REFUSAL_H

#include "nr/report/csi.h"

/* Sets the error for a CRI or RI that is not valid. `ri_field` includes any padding. If the size of Part 2 is
 * certain nevertheless, it returns a value of `ranks_by_ri` that has this size; otherwise 0. */
__attribute__((cold)) unsigned nr_refuse_cri_or_ri(const struct nr_layout *layout,
                                                   const struct nr_sub_report_layout *sub_report,
                                                   unsigned cri, unsigned ri_field, struct error *error);

/* Adds to an error which sub-report it concerns, if the report has several. */
__attribute__((cold)) void nr_name_sub_report(const struct nr_layout *layout, unsigned index,
                                              struct error *error);

#endif
