/* Which report a subframe carries: TS 36.213 §7.2.2. */
#ifndef LTE_OCCASION_H
#define LTE_OCCASION_H

#include "lte/type.h"
#include "shm/layout/lte.h"

#include <stdbool.h>

enum {
    LTE_MAX_REPORT_BITS = 11,
    LTE_MAX_KEYS = 2,
};

struct lte_occasion {
    uint8_t type;    /* enum lte_type */
    uint8_t bits;    /* 0 for type 2a at rank 8 */
    uint8_t part;    /* types 1 and 1a: the bandwidth part */
    uint8_t dropped; /* enum lte_type: the CQI or PMI report that this RI report displaces */
    bool doubtful;   /* its type, size or meaning rests on an RI report that was lost */
};

/* False if the subframe carries no report. The answer assumes that no RI report comes before it. */
bool lte_occasion_at(const struct lte_csi_state *csi_state, int64_t subframe, struct lte_occasion *occasion);

/* The absolute subframes n with n mod period = offset. The period divides 10240. */
struct lte_key {
    uint16_t period;
    uint16_t offset;
};

/* Gives the periods and offsets on which reports can fall, and returns their count. Every report falls on
 * exactly one key, whatever the UE last reported. A subframe that matches a key may still carry no report. */
unsigned lte_keys(const struct lte_schedule *schedule, struct lte_key keys[LTE_MAX_KEYS]);

/* H * N_pd in subframes, where H is 1 without subbands. */
uint32_t lte_wideband_period(const struct lte_schedule *schedule);

/* How many subframes to allow between two wideband CQIs: twice as many where RI displaces some. */
uint32_t lte_wideband_gap(const struct lte_schedule *schedule);

/* The subframe that a report sent in `subframe` describes: TS 36.213 §7.2.3. */
int64_t lte_reference_subframe(const struct lte_schedule *schedule, int64_t subframe);

/* Whether the schedule has subbands; and whether it has a PTI, as Mode 2-1 with 8 ports does. */
bool lte_has_subbands(const struct lte_schedule *schedule);
bool lte_has_pti(const struct lte_schedule *schedule);

#endif
