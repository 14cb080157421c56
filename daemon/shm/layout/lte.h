/*
 * All that decides an LTE UE's periodic reports on PUCCH: its compiled configuration, and what it last
 * reported. This layout is public, because it lies in shared memory: members keep their places and
 * meanings, and spare octets are zero. Every function of lte/ is safe whatever these octets hold.
 *
 * Functions take an absolute subframe of either sign, which is 10 * SFN + its number, modulo 10240.
 */
#ifndef SHM_LAYOUT_LTE_H
#define SHM_LAYOUT_LTE_H

#include <stdbool.h>
#include <stdint.h>

enum {
    LTE_CYCLE_SUBFRAMES = 10240,
    LTE_MAX_RANK = 8,
};

/* TS 36.213 Table 7.2.2-1. */
enum lte_mode {
    LTE_MODE_NONE, /* no periodic reports */
    LTE_MODE_1_0,
    LTE_MODE_1_1,
    LTE_MODE_2_0,
    LTE_MODE_2_1,
};

/* All zeros for a UE without periodic reports. Equal configurations give equal octets. */
struct lte_schedule {
    uint32_t ri_period; /* in subframes; 0 without RI */
    uint16_t period;    /* N_pd */
    uint16_t offset;    /* N_OFFSET,CQI */
    uint16_t uplink;    /* bit n: subframe n of each frame is uplink; all ten in FDD */
    uint16_t pucch_resource;
    uint16_t pucch_resource_p1; /* of the second antenna port, if has_p1 */
    uint8_t has_p1;
    uint8_t ri_lead; /* -N_OFFSET,RI: by how many subframes RI precedes CQI */
    uint8_t mode;    /* enum lte_mode */
    uint8_t submode; /* 1 or 2 in Mode 1-1 with 8 ports; otherwise 0 */
    uint8_t prbs;
    uint8_t ports;
    uint8_t tm;
    uint8_t layers;           /* the highest rank; at most `ports` */
    uint8_t first_rank;       /* assumed until an RI comes */
    uint8_t cycles;           /* K, in Modes 2-0 and 2-1 */
    uint8_t first_pmi_factor; /* H', in Mode 2-1 with 8 ports */
    uint8_t with_harq_ack;    /* simultaneousAckNackAndCQI: if 0, HARQ-ACK on PUCCH displaces a report */
    uint8_t masked;           /* cqi-Mask: reports come only in the on-duration of DRX */
    uint8_t spare[13];
};

struct lte_state {
    uint8_t rank;
    uint8_t pti;
    uint8_t i1;
    uint8_t i1_rank;     /* the rank that `i1` was reported under; 0 if the UE's first PMI is unknown */
    uint8_t i1_doubtful; /* `i1` was received while `doubtful` was set */
    uint8_t cqi_rank;    /* the rank of the last wideband CQI; 0 before the first */
    uint8_t doubtful;    /* the last RI report was lost */
    uint8_t spare[9];
};

struct lte_csi_state {
    struct lte_schedule schedule;
    struct lte_state state;
};

_Static_assert(sizeof(struct lte_schedule) == 40 && sizeof(struct lte_csi_state) == 56, "a public layout");

/* An LTE UE's CSI state, as it follows struct shm_csi_state. */
struct shm_lte {
    struct lte_csi_state current;
    struct lte_csi_state next; /* the configuration that follows, if one does */
    int64_t next_from;         /* the first subframe in which that holds, or may; INT64_MAX if none follows */
    uint32_t cell_id;
    uint8_t pending; /* `next` is not yet confirmed */
    uint8_t spare[3];
};

_Static_assert(sizeof(struct shm_lte) == 128, "the layout of the shared memory is public");

/* Whether `next` decides a subframe's report. With `applied`, the UE is taken to have applied what is
 * pending. */
static inline bool shm_lte_uses_next(const struct shm_lte *lte, int64_t subframe, bool applied)
{
    return subframe >= lte->next_from && (applied || !lte->pending);
}

static inline const struct lte_csi_state *shm_lte_csi_state(const struct shm_lte *lte, int64_t subframe,
                                                            bool applied)
{
    return shm_lte_uses_next(lte, subframe, applied) ? &lte->next : &lte->current;
}

#endif
