#ifndef CTL_BAND_H
#define CTL_BAND_H

#include "base/error.h"
#include "nr/config/resource.h"

/* A BWP as users type it, "START:SIZE", into a struct nr_band. Fit for a TEXT_CUSTOM row. */
bool ctl_parse_band(const char *text, void *band, struct error *error);

#endif
