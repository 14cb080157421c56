/* UCI on PUSCH: the resources of TS 38.212 §6.3.2.4, in exact integer arithmetic. */
#ifndef NR_UCI_PUSCH_H
#define NR_UCI_PUSCH_H

#include "base/error.h"
#include "nr/uci/capacity.h"

enum {
    NR_PUSCH_MAX_PRBS = 275,
    NR_UCI_MAX_BITS = 65535
};

/* Beta offsets in thousandths, by payload size (TS 38.213 §9.3). A caller that has one value repeats it. */
struct nr_betas {
    uint32_t ack[3];  /* up to 2 bits, up to 11, more */
    uint32_t csi1[2]; /* up to 11 bits, more */
    uint32_t csi2[2];
    uint32_t cg_uci; /* CG-UCI or UTO-UCI without HARQ-ACK; may be 0 without them */
};

/* Symbols count from the start of the slot. A nominal repetition of type B may run on into the next. */
struct nr_pusch_symbols {
    uint8_t start, count;
    uint32_t dmrs; /* bit l: symbol l carries DM-RS */
    uint32_t ptrs; /* bit l: symbol l carries PT-RS */
};

struct nr_pusch {
    uint16_t prbs;
    struct nr_pusch_symbols symbols; /* for repetition type B, the nominal repetition */
    struct nr_pusch_symbols actual;  /* the actual repetition of type B; otherwise all zero */
    uint16_t ptrs_subcarriers;       /* in each symbol that carries PT-RS */
    uint8_t layers, qm;
    uint16_t code_rate_x2048;    /* twice R x 1024, since two rates of the MCS tables end in a half */
    uint32_t tbs;                /* bits; 0 without UL-SCH */
    uint8_t base_graph;          /* 1 or 2; 0 derives it from `tbs` and the rate, as for new data */
    uint8_t skipped_code_blocks; /* those that CBGTI leaves out */
    uint8_t tboms_slots;         /* numberOfSlotsTBoMS; 0 and 1 mean none */
    uint16_t alpha_x1000;        /* `scaling` */
    struct nr_betas betas;
    uint16_t harq_ack_bits;
    uint16_t cg_uci_bits; /* CG-UCI or UTO-UCI; coded together with HARQ-ACK if both are there */
};

/* Coded modulation symbols per layer. */
struct nr_uci_symbols {
    uint32_t ack; /* HARQ-ACK, CG-UCI or both, as really sent: not the elements reserved for 2 bits */
    uint32_t csi1, csi2;
    bool csi1_starved; /* Part 1 got fewer symbols than its beta offset asks for */
};

/* The functions below need a grant that passed nr_pusch_check, and sizes of at most NR_UCI_MAX_BITS. */

struct nr_code_blocks {
    uint32_t count; /* C */
    uint32_t bits;  /* K, with filler bits */
};

/* The LDPC segmentation of a grant that has UL-SCH (TS 38.212 §5.2.2, §6.2.2). */
struct nr_code_blocks nr_pusch_code_blocks(const struct nr_pusch *grant);

/* The symbols of HARQ-ACK and of both parts. `part2_bits` is what the UE really sends, after any omission. */
struct nr_uci_symbols nr_pusch_uci_symbols(const struct nr_pusch *grant, uint32_t part1_bits,
                                           uint32_t part2_bits);

/* What the grant leaves for Part 2, after HARQ-ACK and a Part 1 of this size: TS 38.214 §5.2.3. */
struct nr_part2_capacity nr_pusch_part2_capacity(const struct nr_pusch *grant, uint32_t part1_bits);

#endif
