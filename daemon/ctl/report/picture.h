/* Decoded reports as a picture: a row of charts for each report, sub-report or hypothesis. */
#ifndef CTL_REPORT_PICTURE_H
#define CTL_REPORT_PICTURE_H

#include "ctl/report/reception.h"

/* Call it only if no report was refused. `interval` picks among the precoders of a predicted PMI. */
bool ctl_draw_reception(const char *path, const struct ctl_reception *reception, uint8_t interval,
                        struct error *error);

#endif
