/* Beam reports: L1-RSRP and L1-SINR by CRI or SSBRI (TS 38.214 §5.2.1.4.3, §5.2.1.4.4).
 * They have one part, and the same bits on PUCCH and on PUSCH. */
#ifndef NR_BEAM_BEAM_H
#define NR_BEAM_BEAM_H

#include "base/error.h"
#include "nr/field_reader.h"

enum {
    NR_BEAM_MAX = 8, /* four groups of two */
    NR_BEAM_MAX_RESOURCES = 64,
    NR_BEAM_LAST_DIFFERENTIAL = 15,
    NR_BEAM_CAPABILITY_BITS = 2,
};

enum nr_beam_metric {
    NR_BEAM_RSRP,
    NR_BEAM_SINR
};

/* How a metric is quantised, in half dB. The code `lowest` means "below `floor`". The next code starts at
 * `floor`, and each further one a `step` higher. */
struct nr_beam_scale {
    const char *name, *differential_name;
    int lowest, highest, floor, step, differential_step;
};

extern const struct nr_beam_scale nr_beam_scales[]; /* by enum nr_beam_metric */

enum nr_beam_grouping {
    NR_BEAM_UNGROUPED,
    NR_BEAM_PAIR,         /* groupBasedBeamReporting enabled: two beams of one set, received at once */
    NR_BEAM_GROUPS_DL,    /* -v1710: groups of one beam from each of two sets, received at once */
    NR_BEAM_GROUPS_JOINT, /* -v1800, jointULDL: also usable for simultaneous transmission */
    NR_BEAM_GROUPS_UL,    /* -v1800, onlyUL */
};

struct nr_beam_config {
    uint8_t metric;       /* enum nr_beam_metric */
    uint8_t grouping;     /* enum nr_beam_grouping */
    uint8_t reported;     /* 1 to 4: nrofReportedRS, or nrofReportedGroups; ignored for NR_BEAM_PAIR */
    bool ssb;             /* SSBRI, not CRI */
    bool capability;      /* one of the -Index quantities */
    uint8_t resources[2]; /* in the channel set; the second set exists only for NR_BEAM_GROUPS_* */
    bool repetition[2];   /* the set has `repetition` on, so it has no CRI */
};

/* No pointers and no padding: equal layouts have equal bytes. */
struct nr_beam_layout {
    struct nr_beam_config config;
    uint8_t beams;
    uint8_t index_bits[2]; /* by set */
    uint8_t bits;          /* the whole report */
};

/* How a level relates to what the UE measured. The codes at the ends of a range are open intervals. */
enum nr_beam_bound {
    NR_BEAM_WITHIN_STEP,
    NR_BEAM_AT_MOST,
    NR_BEAM_AT_LEAST,
    NR_BEAM_UNKNOWN, /* an open-ended differential from an open-ended strongest level */
};

struct nr_beam {
    /* In half dBm (RSRP) or half dB (SINR). For the first beam it is the lower edge of its TS 38.133
     * interval, or the upper edge if the interval is open below. The other beams have that level less their
     * differential. */
    int16_t level_half_db;
    uint8_t bound;      /* enum nr_beam_bound */
    uint8_t code;       /* as sent: 7 bits for the first beam, 4 for the others */
    uint8_t set;        /* 0 or 1 */
    uint8_t index;      /* CRI or SSBRI: the resource's index in that set; 0 under `repetition` */
    uint8_t capability; /* CapabilityIndex, if configured */
};

/* In report order, the strongest first. With groups, beams 2g and 2g + 1 are group g. */
struct nr_beam_report {
    uint8_t count;
    struct nr_beam beams[NR_BEAM_MAX];
};

static inline bool nr_beam_has_two_sets(const struct nr_beam_config *config)
{
    return config->grouping != NR_BEAM_UNGROUPED && config->grouping != NR_BEAM_PAIR;
}

/* Refuses a combination that the standard does not define. */
bool nr_beam_compile(const struct nr_beam_config *config, struct nr_beam_layout *layout, struct error *error);

/* Reads `layout->bits` bits, even if it refuses them. */
bool nr_beam_decode(const struct nr_beam_layout *layout, struct nr_reader *reader,
                    struct nr_beam_report *report, struct error *error);

/* For a report that a PHY parsed itself: checks `count` and each `code`, `set`, `index` and `capability`
 * as decoding does, and derives the levels and bounds. */
bool nr_beam_resolve(const struct nr_beam_layout *layout, struct nr_beam_report *report, struct error *error);

/* Writes the codes, sets, indices and capabilities; levels are not read. */
void nr_beam_encode(const struct nr_beam_layout *layout, const struct nr_beam_report *report,
                    struct bit_writer *writer);

/* What a UE reports after measuring `level_db[set][resource]` (dBm or dB). The second row is read only
 * with two sets. */
void nr_beam_measure(const struct nr_beam_layout *layout, const float *const level_db[2],
                     struct nr_beam_report *report);

#endif
