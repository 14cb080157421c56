/* What a UE sends in a slot: TS 38.214 §5.2.2.5 and §5.2.5, TS 38.213 §9.2.5. */
#ifndef TIMING_DUE_COLLISIONS_H
#define TIMING_DUE_COLLISIONS_H

#include "timing/state/reader.h"

enum {
    NR_DUE_MAX_CHANNELS = 6,
    NR_DUE_MAX_REPORTS = 64,
};

/* Its pointers lead into the facts. */
struct nr_due_report {
    const struct csi_state_report *setting; /* id, type, priority, measured_cell, map and so on */
    const struct nr_log_record *cause;      /* its trigger or activation; NULL if periodic */
    int64_t slot;           /* in which it was to be sent before it moved, on the cell that was to carry it */
    int64_t reference_slot; /* of the CSI reference resource, unless the report is aperiodic */
    uint16_t part1_bits;
    uint16_t part2_max_bits;
    uint16_t map;     /* that of `fact`, which has a piece for each sub-configuration */
    uint8_t cell;     /* whose configuration holds it */
    uint8_t sub_mask; /* by reportSubConfigId; 0 if it has none */
    uint8_t entry;    /* aperiodic: its place in the trigger state */
    bool skippable;   /* the standard lets the UE leave it out */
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
    bool has_skippable; /* the UE may skip a report that bears on this slot */
    struct nr_due_channel channels[NR_DUE_MAX_CHANNELS];
    struct nr_due_report reports[NR_DUE_MAX_REPORTS];
};

/* Fills `due`, which needs no initialising, and returns its count of channels. With `pending`, the UE is
 * taken to have applied the configurations that are not yet confirmed: ask both ways if nr_is_pending(). */
unsigned nr_due(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool pending,
                struct nr_due *due);

/* The channels that come if the UE also sends what the standard lets it skip, less those that come either
 * way. `required` is the answer of nr_due(); those of its channels that then do not come are marked
 * `replaceable`. A UE may skip a report that it has not yet measured for (TS 38.214 §5.2.2.5), and may ignore
 * a request that leaves it too little time (§5.4) or that is for an inactive BWP (§5.2.1.5.1). */
unsigned nr_due_optional(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool pending,
                         struct nr_due *required, struct nr_due *optional);

/* Whether two answers of one view have the same reports, unchanged, on the same channels. */
bool nr_due_same(const struct nr_due *a, const struct nr_due *b);

/* The id of a disabled report that the UE may send in a slot of a cell, or -1 if there is none. */
int nr_disabled_report_in(const struct csi_state_reader *reader, unsigned cell, int64_t slot);

/* The most bits in the first `groups` (1 to 3) groups of a report's Part 2, at a rank (0 for any). */
unsigned nr_due_part2_bits(const struct csi_state_reader *reader, const struct nr_due_report *report,
                           unsigned rank, unsigned groups);

#endif
