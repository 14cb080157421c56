/* The PUCCHs and PUSCHs with CSI that a UE sends in one slot. */
#ifndef TIMING_DUE_DUE_H
#define TIMING_DUE_DUE_H

#include "timing/reports/report_size.h"

enum {
    NR_DUE_MAX_CHANNELS = 6,
    NR_DUE_MAX_REPORTS = 64,
};

/* One PUCCH or PUSCH with CSI. */
struct nr_due_channel {
    uint32_t part1_bits; /* of all its reports, without padding */
    uint32_t part2_max_bits;
    uint16_t capacity_bits; /* 0 if not known */
    uint16_t harq_ack_bits; /* as restated; otherwise 0 */
    uint8_t sr_bits;
    uint8_t channel;        /* enum nr_channel */
    uint8_t pucch_resource; /* NR_NO_ID on PUSCH */
    uint8_t start_symbol;   /* 0 and 14 if not known */
    uint8_t symbols;
    uint8_t first; /* its reports, in priority order */
    uint8_t count;
    uint8_t dropped; /* reports that lost to these, by collision or at the maximum code rate */
    bool moved;      /* reports for PUCCH, in their own layout, on a PUSCH */
    bool restated;
    bool replaceable; /* the UE sends an optional channel instead, if it sends the reports that it may skip */
};

struct nr_due {
    unsigned count;
    unsigned report_count;
    unsigned left_out; /* channels or reports that were due, but for which these arrays had no capacity */
    bool has_optional; /* the UE may skip a report that bears on this slot */
    struct nr_due_channel channels[NR_DUE_MAX_CHANNELS];
    struct nr_due_report reports[NR_DUE_MAX_REPORTS];
};

#endif
