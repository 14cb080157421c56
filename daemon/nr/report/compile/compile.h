/* Compiles a report once, so that decoding it has nothing left to look up. */
#ifndef NR_REPORT_COMPILE_COMPILE_H
#define NR_REPORT_COMPILE_COMPILE_H

#include "nr/report/layout.h"

/* Checks the codebook against the ports, the quantity against the codebook, the format against the channel,
 * the reporting band against the BWP, and NCJT's groups and pairs. The caller adds the report's id to the
 * error. */
bool nr_layout_compile(const struct nr_report_spec *spec, struct nr_layout *layout, struct error *error);

#endif
