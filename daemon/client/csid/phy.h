/* For the PHY and its driver: the signals to transmit, the size of Part 2, FAPI's tables, and precoders. */
#ifndef CSID_PHY_H
#define CSID_PHY_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

/* ---- Signals to transmit ---- */

enum csid_signal_type {
    CSID_SIGNAL_TRS,
    CSID_SIGNAL_NZP,
    CSID_SIGNAL_ZP, /* a CSI-IM: transmit nothing */
};

enum csid_behaviour {
    CSID_APERIODIC,
    CSID_SEMI_PERSISTENT,
    CSID_PERIODIC,
};

/* The members of FAPI's CSI-RS PDU, and the elements that they take. */
struct csid_signal {
    enum csid_signal_type type;
    enum csid_behaviour behaviour;
    struct csid_band prbs;
    uint16_t freq_domain, scrambling_id;
    uint8_t row, symbol_l0, symbol_l1, cdm_type, freq_density, ports;
    int8_t power_offset_db, power_offset_ss_db;
    uint16_t subcarriers[CSID_SLOT_SYMBOLS]; /* by symbol; bit k: subcarrier k of each PRB */
    uint32_t period_slots, offset_slots;
    bool has_tci;
    uint8_t tci;
    uint32_t reserved[4];
};

struct csid_schedule {
    struct csid_time time;
    const struct csid_occasion *occasions;
    size_t occasion_count;
    const struct csid_signal *signals; /* each once, however many UEs share it */
    size_t signal_count;
    const struct csid_occasion *optional_occasions;
    size_t optional_occasion_count;
    uint64_t reserved[1];
};

/* CONTROL: blocks. The occasions and signals of a cell in one slot; with `ue`, only that UE's. To have them
 * for every slot, subscribe instead. */
int csid_schedule(struct csid *csid, struct csid_time time, const uint64_t *ue,
                  struct csid_schedule *schedule);

/* CONTROL: blocks. The signals that a UE's PDSCH must avoid in a slot. With `standing`, all that are in force
 * in that slot, whichever slots they are sent in. Returns their count. */
int csid_avoid(struct csid *csid, uint64_t ue, struct csid_time time, bool standing,
               const struct csid_signal **signals);

/* ---- The size of a PUSCH, and Part 2 ---- */

/* Beta offsets, by payload size (TS 38.213 §9.3). Among values, a 0 repeats the one before. */
struct csid_betas {
    bool indices; /* the numbers are RRC's indices; otherwise values, in thousandths */
    uint32_t ack[3], csi1[2], csi2[2], cg_uci;
};

struct csid_repetition {
    struct csid_symbols symbols;
    uint32_t dmrs, ptrs; /* bit l: symbol l */
};

/* A PUSCH, as far as it decides the resources of UCI (TS 38.212 §6.3.2.4). */
struct csid_pusch {
    uint16_t prbs;
    uint16_t code_rate_x2048;
    uint8_t qm;
    uint8_t layers; /* by default 1 */
    uint16_t ptrs_subcarriers;
    struct csid_repetition nominal;
    struct csid_repetition actual; /* for repetition type B only */
    uint32_t tbs;                  /* bits; 0 without UL-SCH */
    uint8_t base_graph;            /* by default as for new data */
    uint8_t skipped_code_blocks, tboms_slots;
    uint16_t alpha_x1000; /* by default 1000 */
    uint16_t harq_ack_bits, cg_uci_bits;
    struct csid_betas betas;
    uint8_t dmrs_res, overhead; /* with transform_precoding: for the TBS at other PRB counts */
    bool transform_precoding;
    uint32_t reserved[6];
};

/* How much of Part 2 a grant must carry without omission. */
struct csid_keep {
    uint8_t rank; /* by default the worst case */
    bool has_level;
    uint16_t level; /* the last priority level of TS 38.214 Table 5.2.3-1; by default all */
    /* Takes the rank that this UE last reported on this cell, if it has reported one. */
    bool last_rank;
    uint32_t cell;
    uint64_t ue;
    uint64_t reserved;
};

/* LOCAL: never blocks. The fewest PRBs, up to `pusch->prbs`, at which nothing of `keep` is omitted from a
 * payload; 0 if there are none. The payload must come from a LOCAL call, and `keep` may be NULL. The TBS
 * moves in steps, so a slightly larger grant can omit again: check it with csid_pusch_keeps(). */
int csid_fewest_prbs(struct csid *csid, const struct csid_payload *payload, const struct csid_pusch *pusch,
                     const struct csid_keep *keep);

/* LOCAL: never blocks. Returns 1 if exactly this PUSCH omits nothing of `keep` from a payload, and otherwise
 * 0. The payload must come from a LOCAL call, and `keep` may be NULL. */
int csid_pusch_keeps(struct csid *csid, const struct csid_payload *payload, const struct csid_pusch *pusch,
                     const struct csid_keep *keep);

/* One Part 1 to Part 2 map of FAPI. Its index in a list of them is part2SizeMapIndex. */
struct csid_size_map {
    uint8_t parameter_count;
    uint8_t parameter_bits[4];
    const uint32_t *entries; /* bits of Part 2, the first parameter leading the index */
    size_t entry_count;
    uint64_t reserved;
};

struct csid_part2_request {
    struct csid_time time;
    uint64_t ue; /* read if `rnti` is 0 */
    uint16_t rnti;
    uint16_t other_bits;     /* on PUCCH: HARQ-ACK and SR */
    bool has_pucch_resource; /* needed only if the UE has two PUCCHs in the slot */
    uint8_t pucch_resource;
    enum csid_variant variant;
    const struct csid_pusch *pusch; /* without `pusch` or `pucch`, nothing is omitted */
    const struct csid_pucch_format *pucch;
    struct csid_bits part1;             /* asks how long Part 2 is after this Part 1 */
    const struct csid_phy_limits *fold; /* asks for maps with omission, for a PHY that takes them per grant */
    struct csid_keep keep;              /* for `fewest_prbs`; `last_rank` is not read */
    uint64_t reserved[4];
};

struct csid_part2 {
    uint32_t bits, omitted_levels;
    uint32_t fewest_prbs;           /* 0 if there are none */
    uint32_t prbs_without_omission; /* with `no_map`: from here, maps that ignore omission are right */
    const char *no_map;             /* why no map fits; otherwise NULL */
    const struct csid_size_map *maps;
    size_t map_count;
    const struct csid_size_part *parts;
    size_t part_count;
    uint64_t reserved[4];
};

/* CONTROL: blocks. The size of Part 2 of one occasion after omission: for given Part 1 bits, or as
 * FAPI maps. */
int csid_part2(struct csid *csid, const struct csid_part2_request *request, struct csid_part2 *part2);

struct csid_matrix {
    uint32_t index; /* from 1 */
    uint8_t ports, layers;
    const int16_t *weights; /* W[port][layer] as (re, im), in Q1.15 */
    uint64_t reserved;
};

struct csid_phy_tables {
    const struct csid_size_map *maps; /* on the first page only */
    size_t map_count;
    const struct csid_matrix *matrices;
    size_t matrix_count;
    uint32_t total_matrices; /* on all pages */
    uint64_t reserved[3];
};

/* CONTROL: blocks. The Part 2 maps and precoding matrices that a cell's PHY loads. Matrices come in pages:
 * start with a `first_matrix` of 1. */
int csid_phy_tables(struct csid *csid, uint32_t cell, uint32_t first_matrix, struct csid_phy_tables *tables);

/* ---- Precoders ---- */

struct csid_precoder_request {
    uint64_t ue;
    uint32_t cell;
    uint8_t rank; /* by default that of the last PMI */
    bool fixed_point;
    bool has_at, has_entry;
    struct csid_time at; /* for a predicted PMI, the slot of transmission; by default the latest */
    uint8_t entry;       /* an index into the report's entries; by default the decision's */
    uint8_t resource;    /* 1 for the second of an NCJT pair */
    uint64_t reserved[2];
};

struct csid_precoder {
    uint64_t ue;
    uint32_t cell;
    struct csid_time measured;
    uint8_t report, ports, layers;
    uint8_t interval; /* of a predicted PMI, from 0 */
    uint8_t groups;   /* of Part 2 that it is built from */
    uint64_t filled;  /* bit s: the PMI of subband s was omitted, and this is its neighbour's */
    const struct csid_band *subbands; /* in common resource blocks; one if wideband */
    size_t subband_count;
    const float *weights;         /* W[subband][port][layer] as (re, im), each matrix of power 1 */
    const int16_t *fixed_weights; /* W in Q1.15, with `fixed_point`; one of the two is NULL */
    uint64_t reserved[4];
};

/* CONTROL: blocks. The precoding matrices of a UE's last PMI. To have each as it is reported, subscribe
 * instead. */
int csid_precoder(struct csid *csid, const struct csid_precoder_request *request,
                  struct csid_precoder *precoder);

#endif
