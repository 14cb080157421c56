/* An LTE timeline as JSON, and for people. */
#ifndef CTL_LTE_PRINT_H
#define CTL_LTE_PRINT_H

#include "lte/report.h"

#include <cjson/cJSON.h>

enum ctl_lte_fate {
    CTL_LTE_EXPECTED,
    CTL_LTE_RECEIVED,
    CTL_LTE_LOST,
};

struct ctl_lte_row {
    unsigned subframe;
    enum ctl_lte_fate fate;
    struct lte_report report; /* unless received, only its occasion, rank and PTI */
};

cJSON *ctl_lte_json(const struct lte_schedule *schedule, const struct ctl_lte_row *rows, size_t count);
void ctl_lte_print(const struct lte_schedule *schedule, const struct ctl_lte_row *rows, size_t count);

#endif
