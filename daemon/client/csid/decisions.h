/* Link adaptation: the MCS, rank and PMI to transmit with. */
#ifndef CSID_DECISIONS_H
#define CSID_DECISIONS_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

enum csid_state {
    CSID_NO_CSI,
    CSID_FRESH,
    CSID_STALE,
    CSID_OUT_OF_RANGE, /* the UE reports CQI 0; the lowest MCS is still offered, for signalling */
};

enum csid_pmi_flag {
    CSID_PMI_INDICES = 1,  /* i11 to i2 hold a Type I PMI; for LTE, i11 is i1, and i2 is i2 or the PMI */
    CSID_PMI_PRECODER = 2, /* csid_precoder() can give it */
};

/* The last PMI of one rank; all zeros if there is none. */
struct csid_pmi {
    uint8_t i11, i12, i13, i14;
    uint8_t i2;      /* of the lowest subband */
    uint8_t flags;   /* enum csid_pmi_flag, and csid_pmi_cri() */
    uint16_t matrix; /* in the cell's PHY tables; 0 if it is not there */
};

/* Never blocks. The CRI that the PMI was reported with. */
static inline unsigned csid_pmi_cri(const struct csid_pmi *pmi)
{
    return pmi->flags / 16U;
}

/* What to transmit with, to one UE on one cell, over the whole band. */
struct csid_decision {
    uint64_t ue;
    uint32_t cell;
    uint32_t generation;   /* changes when the id gets a new owner; each run of csid counts anew */
    enum csid_state state; /* in the cell's latest slot, as are the next two */
    uint32_t age_slots;    /* since the CSI reference resource; 0 without CSI */
    uint32_t fresh_slots;  /* until a fresh decision turns stale */
    enum csid_mcs_table mcs_table;
    float efficiency; /* bits per resource element, over all layers */
    uint8_t rank;     /* at most the reported one */
    uint8_t reported_rank;
    uint8_t mcs[2];        /* by codeword */
    uint8_t cqi[2];        /* as reported */
    uint8_t effective_cqi; /* corrected by HARQ feedback, for the PDCCH */
    uint8_t pmi_rank;      /* of the newest PMI; 0 if there is none */
    bool has_details;
    bool doubtful;                      /* LTE: the last RI report was lost */
    uint8_t rank_mcs[CSID_MAX_RANK][2]; /* [rank - 1][codeword], up to the reported rank */
    struct csid_pmi pmi[CSID_MAX_RANK]; /* [rank - 1] */
    uint64_t reserved[2];
};

struct csid_subband {
    struct csid_band prbs; /* from the lowest PRB of the BWP */
    uint8_t mcs[2];        /* with `has_subband_mcs`, at the decision's rank */
    bool has_pmi;
    bool filled; /* its PMI was omitted, and this is its neighbour's */
    uint8_t i2;
    uint16_t matrix;
    uint32_t reserved;
};

/* The last beam report of one metric. */
struct csid_beams {
    uint8_t count, report;
    bool ssb;     /* the indices are SSBRIs */
    bool grouped; /* beams 2g and 2g + 1 can be received at once */
    uint32_t age_slots;
    struct csid_beam beams[CSID_MAX_BEAMS];
};

/* What the UE would get if the cell transmitted as this sub-configuration assumes. */
struct csid_sub_config {
    uint8_t id, rank, mcs[2];
    float efficiency;
    uint32_t reserved[2];
};

/* What only some UEs report: see csid_decision.has_details. */
struct csid_details {
    uint8_t subband_count, tdcp_count, sub_config_count;
    bool has_subband_mcs;
    uint8_t pmi_rank; /* of the subbands' PMI, whose i1 follows; 0 if there is none */
    uint8_t i11, i12, i13, i14;
    struct csid_subband subbands[CSID_MAX_SUBBANDS]; /* every subband of the BWP, lowest first */
    struct csid_beams rsrp, sinr;
    struct csid_correlation tdcp[CSID_MAX_DELAYS];
    struct csid_sub_config sub_configs[CSID_MAX_SUB_CONFIGS];
    uint64_t reserved[32];
};

/* LOCAL: never blocks. Subbands, beams, TDCP and sub-configurations, for a transmission in this slot. */
int csid_details(struct csid *csid, uint64_t ue, struct csid_time time, struct csid_details *details);

/* A transmission that the scheduler has in mind. */
struct csid_transmission {
    uint64_t ue;
    struct csid_time time;
    enum csid_mcs_table mcs_table;
    float loss_db;                /* SINR given up, such as to a lower power */
    const struct csid_prbs *prbs; /* NULL for the whole band */
    uint8_t rank;                 /* by default the best */

    /* For the TBS. That is 0 without `symbols`, and on an LTE cell. */
    uint8_t symbols;
    uint8_t dmrs_res; /* per PRB, with the CDM groups that carry no data */
    uint8_t overhead;
    uint16_t prb_count; /* needed without `prbs` */
    uint64_t reserved[2];
};

/* Each list is by codeword. */
struct csid_choice {
    uint8_t rank, codewords;
    uint8_t mcs[2];
    uint32_t tbs[2];
    float sinr_db[2], bler[2]; /* expected */
    float efficiency;
    float goodput; /* the efficiency less the expected errors */
    uint32_t reserved[3];
};

/* LOCAL: never blocks. The MCS and TBS for any MCS table, rank, slot and set of PRBs. */
int csid_choose(struct csid *csid, const struct csid_transmission *transmission, struct csid_choice *choice);

struct csid_candidate {
    uint64_t ue;
    float demand; /* how much it will be scheduled, in any unit; 0 without traffic */
    float gain;   /* set by the call: bits per resource element that a fresh report would add */
};

/* LOCAL: never blocks. Which UEs would gain most from an aperiodic report. Moves at most `wanted` candidates
 * to the front, best first, and returns how many. Those who would gain nothing, or are not on the cell, are
 * not counted. */
int csid_whom_to_ask(struct csid *csid, struct csid_time time, struct csid_candidate *candidates,
                     size_t count, size_t wanted);

struct csid_partner {
    uint64_t ue;
    uint8_t rank; /* by default that of its last PMI */

    /* Set by the call. */
    struct csid_choice choice;
    float loss_db;                  /* against having the PRBs to itself; pass it on in csid_harq.loss_db */
    float overlap[CSID_MAX_PAIRED]; /* with each partner: 0 if orthogonal, up to 1 */
    uint64_t reserved[2];
};

/* CONTROL: blocks. MU-MIMO: the MCS of up to CSID_MAX_PAIRED UEs on the same PRBs (NULL for all), with equal
 * power. */
int csid_pair(struct csid *csid, struct csid_time time, const struct csid_prbs *prbs,
              struct csid_partner *partners, size_t count);

#endif
