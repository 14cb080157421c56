/* A row of an MCS or CQI table, for programs and for people. */
#ifndef CTL_LINK_MODCOD_H
#define CTL_LINK_MODCOD_H

#include <cjson/cJSON.h>
#include <math.h>
#include <stdio.h>

#include "nr/mcs/mcs.h"

static inline void ctl_add_modcod(cJSON *object, struct nr_modcod modcod)
{
    cJSON_AddNumberToObject(object, "qm", modcod.qm);
    cJSON_AddNumberToObject(object, "code_rate_x1024", modcod.rate_x2048 / 2.0);
    cJSON_AddNumberToObject(object, "efficiency", nr_efficiency(modcod));
}

static inline void ctl_print_modcod(struct nr_modcod modcod)
{
    if (modcod.qm == 2)
        printf("QPSK");
    else
        printf("%dQAM", 1 << modcod.qm);
    /* The tables round a half up, and printf to even. */
    double efficiency = round(1e4 * nr_efficiency(modcod)) / 1e4;
    printf(", code rate %g/1024, efficiency %.4f\n", modcod.rate_x2048 / 2.0, efficiency);
}

#endif
