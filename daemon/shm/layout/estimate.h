/*
 * What link adaptation publishes of one UE on one cell. These structs lie in shared memory, so their layout
 * is public: fixed widths, no pointers, and spare octets that are zero until they get a meaning.
 */
#ifndef SHM_LAYOUT_ESTIMATE_H
#define SHM_LAYOUT_ESTIMATE_H

#include <stdint.h>

#define ADAPT_MAX_MCS 32
#define ADAPT_MAX_RANK 8
#define ADAPT_MAX_SUBBANDS 19
#define ADAPT_MAX_SUBCONFIGS 8

/* The MCS tables: NR's four (TS 38.214 §5.1.3.1), and then LTE's. */
enum adapt_table {
    ADAPT_TABLE_QAM64,
    ADAPT_TABLE_QAM256,
    ADAPT_TABLE_QAM64_LOW_SE,
    ADAPT_TABLE_QAM1024,
    ADAPT_TABLE_LTE,
    ADAPT_TABLES
};

/*
 * A receiver's first-transmission BLER in white noise, as two points per MCS. This is what a vendor's file
 * holds, and what shared memory carries: a public layout.
 */
struct adapt_thresholds {
    uint32_t count; /* MCSs given, from index 0 */
    uint32_t spare;
    float sinr50_db[ADAPT_MAX_MCS]; /* at a BLER of 50% */
    float sinr10_db[ADAPT_MAX_MCS]; /* at 10% */
};

enum adapt_state {
    ADAPT_NO_CSI,
    ADAPT_FRESH,
    ADAPT_STALE,
    ADAPT_OUT_OF_RANGE, /* the UE reports CQI 0; the lowest MCS is still offered, for signalling */
};

/* How an estimate becomes an MCS. */
enum adapt_rule {
    ADAPT_RULE_GOODPUT,   /* the highest expected goodput */
    ADAPT_RULE_THRESHOLD, /* the highest MCS whose 10% point is reached; uncertainty is ignored */
};

/*
 * The SINR per layer of codeword 0 at the reported rank, as a normal distribution in dB. At t slots after
 * `slot`, with k = exp(-decay t):
 *
 *     mean     = level_db + k fading_db
 *     variance = k^2 variance + (1 - k^2) stationary_variance + drift t
 */
struct adapt_estimate {
    int64_t slot;          /* of the newest evidence */
    int64_t measured_slot; /* the reference resource of the newest CQI */
    uint32_t fresh_slots;  /* how long after measured_slot that CQI turns stale */
    float level_db;
    float fading_db;
    float variance;
    float stationary_variance;
    float decay;
    float drift;
    float report_variance; /* what a fresh report would leave unknown */
    float rank_gain_db;    /* what each layer gains when the rank is halved */
    float second_db;       /* codeword 1 over codeword 0 */
    float control_db;      /* 0 or less: lowers the effective CQI after missed PDCCHs */
    float margin_sigmas;   /* the UE's BLER ceiling as a normal quantile; 0 for none */
    uint8_t state;         /* enum adapt_state, as of `slot` */
    uint8_t rule;          /* enum adapt_rule */
    uint8_t mcs_table;     /* enum adapt_table */
    uint8_t cqi_table;     /* enum nr_cqi_table */
    uint8_t rank;          /* as reported; 1 before any report */
    uint8_t cqi[2];        /* as reported */
    uint8_t spare[21];
};

/* What to transmit with, over the whole band and in the UE's own MCS table. */
struct adapt_decision {
    int64_t measured_slot; /* meaningless in state ADAPT_NO_CSI */
    int64_t expiry_slot;   /* the first slot in which a fresh decision is stale */
    uint8_t state;         /* enum adapt_state */
    uint8_t rank;          /* at most the reported one */
    uint8_t mcs_table;     /* enum adapt_table */
    uint8_t cqi_table;     /* enum nr_cqi_table */
    uint8_t reported_rank;
    uint8_t cqi[2];        /* as reported */
    uint8_t effective_cqi; /* corrected by HARQ feedback, for the PDCCH; 0 only when out of range */
    uint8_t mcs[2];        /* per codeword; the second is 0 where there is only one */
    uint8_t spare[2];
    float efficiency;                    /* bits per resource element, over all layers */
    uint8_t rank_mcs[ADAPT_MAX_RANK][2]; /* [rank - 1][codeword], up to the reported rank; 0 beyond it */
};

/* The subbands of a BWP. PRBs count from its lowest. */
struct adapt_band {
    uint16_t prbs;      /* of the BWP */
    uint8_t first_size; /* PRBs in subband 0, which may be short */
    uint8_t size;       /* PRBs in each of the others; the last ends with the BWP */
};

/* Only UEs that report subband CQI need one. All zeros means that nothing is known. */
struct adapt_subbands {
    int64_t measured_slot; /* of the newest report */
    struct adapt_band band;
    uint32_t known;                             /* bit s: subband s has been reported */
    float decay;                                /* per slot: how fast the offsets lose their meaning */
    float variance;                             /* of the offsets across the band */
    uint16_t older_slots[ADAPT_MAX_SUBBANDS];   /* how long before measured_slot each was measured */
    int8_t offset_db_x4[2][ADAPT_MAX_SUBBANDS]; /* per codeword, over the wideband SINR */
    uint8_t spare[12];
};

/* The newest CSI of one sub-configuration, TS 38.214 §5.2.1.4.2. */
struct adapt_subconfig {
    uint8_t id; /* reportSubConfigId */
    uint8_t rank;
    uint8_t cqi[2];
    int16_t offset_db_x64[2]; /* per codeword, over the SINR that the estimate's own CQI stood for */
    uint8_t own_rank;         /* the estimate's, at that time */
    uint8_t spare[3];
};

/* Only UEs that report sub-configurations need one. All zeros means none. */
struct adapt_subconfigs {
    uint8_t count;
    uint8_t spare[7];
    struct adapt_subconfig entries[ADAPT_MAX_SUBCONFIGS];
};

_Static_assert(sizeof(struct adapt_estimate) == 96, "public layout");
_Static_assert(sizeof(struct adapt_decision) == 48, "public layout");
_Static_assert(sizeof(struct adapt_subbands) == 112, "public layout");
_Static_assert(sizeof(struct adapt_subconfigs) == 104, "public layout");

#endif
