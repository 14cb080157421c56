/* The values that csid publishes in the shared memory. The layout is public: fixed widths, no pointers, and
 * spare octets that are zero until they get a meaning. A slot is a count that never wraps, on the cell in
 * question. */
#ifndef SHM_LAYOUT_VALUES_H
#define SHM_LAYOUT_VALUES_H

#include "shm/layout/cell_timing.h"
#include "shm/layout/estimate.h"
#include "shm/layout/fapi_maps.h"

enum shm_technology {
    SHM_NR,
    SHM_LTE,
};

/* What is fixed for as long as a cell exists. */
struct shm_cell_info {
    uint32_t cell_id;
    uint8_t technology; /* enum shm_technology */
    uint8_t spare[3];
    struct nr_cell_timing timing; /* for LTE, numerology 0 */
};

/* The BLER curves in force. */
struct shm_params {
    struct adapt_thresholds thresholds[ADAPT_TABLES];
};

/* A cell's FAPI maps. The `map` of a struct csi_state_report is an index into `bindings`. A report whose
 * binding has a count of 0, or lies beyond the blob, has no map in this cell. */
struct shm_maps {
    uint32_t header_size, stride;
    struct nr_fapi_limits limits;
    struct nr_fapi_binding bindings[];
};

/* The head of a UE's CSI state. A struct csi_state follows for NR, and a struct shm_lte for LTE. */
struct shm_csi_state {
    uint64_t ue_id;
    uint32_t generation;
    uint16_t rnti;
    uint8_t technology; /* enum shm_technology */
    uint8_t header_size;
    /* The last commit that changed the state, as its sender numbered it. */
    uint32_t client, sequence;
};

enum shm_pmi_flag {
    SHM_PMI_INDICES = 1,  /* i11 to i2 hold a Type I PMI; for LTE, i11 is i1, and i2 is i2 or the PMI */
    SHM_PMI_PRECODER = 2, /* csid can give its precoders */
    SHM_PMI_CRI_SHIFT = 4,
};

/* The last PMI of one rank; all zeros if there is none. */
struct shm_pmi {
    uint8_t i11, i12, i13, i14;
    uint8_t i2;      /* of the lowest subband */
    uint8_t flags;   /* enum shm_pmi_flag, and the CRI in the upper four bits */
    uint16_t matrix; /* in the PHY's table; 0 if it is not there */
};

enum shm_decision_flag {
    SHM_HAS_DETAILS = 1,
    SHM_DOUBTFUL = 2, /* LTE: the last RI report was lost */
};

struct shm_decision {
    uint64_t ue_id;
    uint32_t cell_id;
    uint32_t generation;         /* never 0 while the UE is on the cell */
    struct adapt_decision ready; /* its state is that of when it was made: mind `expiry_slot` */
    uint8_t flags;               /* enum shm_decision_flag */
    uint8_t pmi_rank;            /* of the newest PMI; 0 if there is none */
    uint8_t spare[14];
    struct shm_pmi pmi[ADAPT_MAX_RANK]; /* [rank - 1] */
    struct adapt_estimate estimate;
};

enum {
    SHM_MAX_BEAMS = 8,
    SHM_MAX_DELAYS = 4,
};

/* The last beam report of one metric. */
struct shm_beams {
    int64_t measured_slot;
    uint8_t count; /* 0 if there is none */
    uint8_t report_id;
    uint8_t ssb;     /* the indices are SSBRIs */
    uint8_t grouped; /* beams 2g and 2g + 1 are a group */
    uint8_t spare[4];
    struct shm_beam {
        int16_t level_half_db; /* half dBm for RSRP */
        uint8_t bound;         /* enum nr_beam_bound */
        uint8_t code, set, index, capability;
        uint8_t spare;
    } beams[SHM_MAX_BEAMS];
};

struct shm_tdcp {
    uint8_t count;
    uint8_t has_phase;
    uint8_t spare[2];
    uint8_t delay_symbols[SHM_MAX_DELAYS];
    uint8_t amplitude[SHM_MAX_DELAYS]; /* the codes of TS 38.214 §5.2.1.4.5 */
    uint8_t phase[SHM_MAX_DELAYS];
};

/* The last Type I PMI that came by subband. The arrays are by subband of the BWP. */
struct shm_subband_pmi {
    uint32_t reported; /* bit s: subband s has a PMI */
    uint32_t filled;   /* bit s: it was omitted, and has its neighbour's */
    struct adapt_band band;
    uint8_t rank; /* 0 if there is none */
    uint8_t i11, i12, i13, i14;
    uint8_t i2[ADAPT_MAX_SUBBANDS];
    uint16_t matrix[ADAPT_MAX_SUBBANDS];
    uint8_t spare[6];
};

/* What only some UEs report. */
struct shm_details {
    struct adapt_subbands subbands;
    struct adapt_subconfigs subconfigs;
    struct shm_subband_pmi subband_pmi;
    struct shm_beams beams[2]; /* L1-RSRP, then L1-SINR */
    struct shm_tdcp tdcp;
};

_Static_assert(sizeof(struct shm_cell_info) == 24 && sizeof(struct shm_csi_state) == 24 &&
                   sizeof(struct shm_decision) == 240 && sizeof(struct shm_details) == 472,
               "the layout of the shared memory is public");

#endif
