#include "nr/mcs/mcs.h"

#include <stddef.h>

const char *const nr_mcs_table_names[NR_MCS_TABLES + 1] = {"qam64", "qam256", "qam64LowSE", "qam1024", NULL};

/* clang-format off */
#define ROW(qm, rate_x1024) {qm, (uint16_t)(2 * (rate_x1024))}

static const struct nr_modcod tables[NR_MCS_TABLES][NR_MCS_INDICES] = {
    [NR_MCS_QAM64] = {
        ROW(2, 120), ROW(2, 157), ROW(2, 193), ROW(2, 251), ROW(2, 308), ROW(2, 379),
        ROW(2, 449), ROW(2, 526), ROW(2, 602), ROW(2, 679), ROW(4, 340), ROW(4, 378),
        ROW(4, 434), ROW(4, 490), ROW(4, 553), ROW(4, 616), ROW(4, 658), ROW(6, 438),
        ROW(6, 466), ROW(6, 517), ROW(6, 567), ROW(6, 616), ROW(6, 666), ROW(6, 719),
        ROW(6, 772), ROW(6, 822), ROW(6, 873), ROW(6, 910), ROW(6, 948), ROW(2, 0),
        ROW(4, 0), ROW(6, 0),
    },
    [NR_MCS_QAM256] = {
        ROW(2, 120), ROW(2, 193), ROW(2, 308), ROW(2, 449), ROW(2, 602), ROW(4, 378),
        ROW(4, 434), ROW(4, 490), ROW(4, 553), ROW(4, 616), ROW(4, 658), ROW(6, 466),
        ROW(6, 517), ROW(6, 567), ROW(6, 616), ROW(6, 666), ROW(6, 719), ROW(6, 772),
        ROW(6, 822), ROW(6, 873), ROW(8, 682.5), ROW(8, 711), ROW(8, 754), ROW(8, 797),
        ROW(8, 841), ROW(8, 885), ROW(8, 916.5), ROW(8, 948), ROW(2, 0), ROW(4, 0),
        ROW(6, 0), ROW(8, 0),
    },
    [NR_MCS_QAM64_LOW_SE] = {
        ROW(2, 30), ROW(2, 40), ROW(2, 50), ROW(2, 64), ROW(2, 78), ROW(2, 99),
        ROW(2, 120), ROW(2, 157), ROW(2, 193), ROW(2, 251), ROW(2, 308), ROW(2, 379),
        ROW(2, 449), ROW(2, 526), ROW(2, 602), ROW(4, 340), ROW(4, 378), ROW(4, 434),
        ROW(4, 490), ROW(4, 553), ROW(4, 616), ROW(6, 438), ROW(6, 466), ROW(6, 517),
        ROW(6, 567), ROW(6, 616), ROW(6, 666), ROW(6, 719), ROW(6, 772), ROW(2, 0),
        ROW(4, 0), ROW(6, 0),
    },
    [NR_MCS_QAM1024] = {
        ROW(2, 120), ROW(2, 193), ROW(2, 449), ROW(4, 378), ROW(4, 490), ROW(4, 616),
        ROW(6, 466), ROW(6, 517), ROW(6, 567), ROW(6, 616), ROW(6, 666), ROW(6, 719),
        ROW(6, 772), ROW(6, 822), ROW(6, 873), ROW(8, 682.5), ROW(8, 711), ROW(8, 754),
        ROW(8, 797), ROW(8, 841), ROW(8, 885), ROW(8, 916.5), ROW(8, 948), ROW(10, 805.5),
        ROW(10, 853), ROW(10, 900.5), ROW(10, 948), ROW(2, 0), ROW(4, 0), ROW(6, 0),
        ROW(8, 0), ROW(10, 0),
    },
};
/* clang-format on */

unsigned nr_mcs_count(enum nr_mcs_table table)
{
    /* One index is reserved for each modulation, and the last for the highest. */
    return NR_MCS_INDICES - tables[table][NR_MCS_INDICES - 1].qm / 2U;
}

struct nr_modcod nr_mcs(enum nr_mcs_table table, unsigned index)
{
    return tables[table][index];
}
