/* The report layouts of a compiled CSI-MeasConfig. */
#ifndef CORE_MODEL_LAYOUTS_H
#define CORE_MODEL_LAYOUTS_H

#include "nr/config/meas.h"

typedef bool core_layout_visitor(void *context, const struct nr_report_config *report,
                                 const struct nr_layout *layout);

/* Visits the layout of each choice of resources that a report can have. Stops, and returns false, as soon as
 * `visit` does. */
bool core_each_layout(const struct nr_meas *meas, core_layout_visitor *visit, void *context);

#endif
