/* What a UE measures: NZP CSI-RS, CSI-IM and SS/PBCH blocks, in sets (TS 38.214 §5.2.1.2, §5.2.2.3,
 * §5.2.2.4). */
#ifndef NR_CONFIG_RESOURCE_H
#define NR_CONFIG_RESOURCE_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    NR_BWP_IDS = 5, /* BWP-Id runs from 0 to 4 */
    NR_MAX_BWP_PRBS = 275,
    NR_MAX_BWP_START = 2473, /* offsetToCarrier 2199, and then 274 */
    NR_MAX_SET_RESOURCES = 64,
    NR_NO_TCI = 0xff,
};

/* A run of common resource blocks: a BWP, or the band of a resource. */
struct nr_band {
    uint16_t start;
    uint16_t size;
};

/* The part that two bands share; its size is 0 if there is none. */
struct nr_band nr_band_overlap(struct nr_band a, struct nr_band b);

/* The blocks that a resource's freqBand stands for in a BWP (TS 38.214 §5.2.2.3.1): one that starts below the
 * BWP moves up to its edge, and what then passes its top is cut off. The size is 0 if nothing remains. */
struct nr_band nr_band_in_bwp(struct nr_band band, struct nr_band bwp);

/* The slots n with n mod period = offset. The period is 0 where none is configured. */
struct nr_period {
    uint16_t period_slots;
    uint16_t offset_slots;
};

enum nr_rs_kind {
    NR_RS_NZP,
    NR_RS_IM,
    NR_RS_SSB,
};

enum nr_rs_time {
    NR_RS_APERIODIC,
    NR_RS_SEMI_PERSISTENT,
    NR_RS_PERIODIC,
    NR_RS_UNUSED, /* a set that no resource setting lists */
};

enum nr_rs_allocation {
    NR_ALLOCATION_ROW1,
    NR_ALLOCATION_ROW2,
    NR_ALLOCATION_ROW4,
    NR_ALLOCATION_OTHER,
};

enum nr_rs_density {
    NR_DENSITY_HALF_EVEN,
    NR_DENSITY_HALF_ODD,
    NR_DENSITY_ONE,
    NR_DENSITY_THREE,
};

static inline bool nr_density_is_half(enum nr_rs_density density)
{
    return density == NR_DENSITY_HALF_EVEN || density == NR_DENSITY_HALF_ODD;
}

/* CSI-RS-ResourceMapping, less its band. */
struct nr_rs_mapping {
    uint16_t bitmap;    /* frequencyDomainAllocation: bit i is b_i, so bit 0 is the right-most */
    uint8_t allocation; /* enum nr_rs_allocation */
    uint8_t ports;
    uint8_t cdm_size; /* 1, 2, 4 or 8 */
    uint8_t density;  /* enum nr_rs_density */
    uint8_t l0;
    uint8_t l1;  /* 0 if absent */
    uint8_t row; /* of TS 38.211 Table 7.4.1.5.3-1 */
};

/* An NZP CSI-RS or CSI-IM resource. */
struct nr_resource {
    uint8_t kind; /* enum nr_rs_kind */
    uint8_t id;
    uint16_t symbols;    /* bit l: symbol l of the slot is used */
    struct nr_band band; /* as configured: see nr_band_in_bwp() */
    struct nr_period period;

    /* NZP CSI-RS only. */
    struct nr_rs_mapping mapping;
    uint16_t scrambling_id;
    int8_t power_offset_db;    /* PDSCH over CSI-RS */
    int8_t power_offset_ss_db; /* CSI-RS over SSS; 0 if absent */
    uint8_t tci;               /* qcl-InfoPeriodicCSI-RS, or NR_NO_TCI */

    /* CSI-IM only. */
    uint8_t im_pattern; /* 0: two subcarriers by two symbols; 1: four by one */
    uint8_t im_subcarrier;
};

enum nr_repetition {
    NR_REPETITION_ABSENT,
    NR_REPETITION_ON,
    NR_REPETITION_OFF,
};

/* A set of any kind. Its time behaviour and BWPs are those of the resource settings that list it. */
struct nr_set {
    uint8_t kind; /* enum nr_rs_kind */
    uint8_t id;
    uint8_t time; /* enum nr_rs_time */
    uint8_t bwps; /* bit b: listed on DL BWP b */
    uint8_t count;
    uint16_t symbols; /* of all its resources */

    /* NZP CSI-RS only. */
    uint8_t trigger_offset_slots; /* aperiodicTriggeringOffset in any of its forms */
    uint8_t repetition;           /* enum nr_repetition */
    bool trs;
    uint8_t group1_count; /* cmrGroupingAndPairing: the first so many resources are Group 1; 0 if absent */
    uint8_t pair_count;
    uint8_t pairs[2][2]; /* indices in the set, from 0 */

    const struct nr_resource *const *resources; /* in CRI order; NULL for SSB */
    const uint8_t *ssb_indices;                 /* in SSBRI order; NULL for the others */

    /* Usually NULL. A faulty set is replaced by an empty one, so that the others keep their indices in the
     * resource setting, and this is its fault. */
    const char *fault;
};

/* A CSI-ResourceConfig. */
struct nr_setting {
    uint8_t id;
    uint8_t bwp;
    uint8_t time;                        /* enum nr_rs_time */
    uint8_t count[3];                    /* by enum nr_rs_kind */
    const struct nr_set *const *sets[3]; /* by enum nr_rs_kind, each in the configured order */
};

/* One row of TS 38.211 Table 7.4.1.5.3-1. */
struct nr_rs_row {
    uint8_t ports;
    uint8_t cdm_size;
    uint8_t allocation; /* enum nr_rs_allocation */
    uint8_t k_count;    /* bits set in the bitmap */
    uint8_t l0_symbols; /* consecutive symbols from l0 */
    uint8_t l1_symbols; /* consecutive symbols from l1 */
    bool half_density;  /* density 0.5 is allowed */
};

/* `row` is 1 to 18. */
const struct nr_rs_row *nr_rs_row(unsigned row);

/* Finds the row that a mapping describes and stores it in `mapping->row`, or says why none fits. */
bool nr_rs_find_row(struct nr_rs_mapping *mapping, struct error *error);

/* Bit l: symbol l is used. The mapping has its row. */
uint16_t nr_rs_symbols(const struct nr_rs_mapping *mapping);

#endif
