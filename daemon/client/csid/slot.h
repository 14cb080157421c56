/* In each slot: which reports are due, their bits, and HARQ feedback. */
#ifndef CSID_SLOT_H
#define CSID_SLOT_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

/* LOCAL: never blocks. The cell's latest slot; CSID_ERR_CONFLICT before its first. */
int csid_now(struct csid *csid, uint32_t cell_id, struct csid_time *now);

/* Never blocks. The time so many slots later, or earlier. `scs_khz` is the cell's subcarrier spacing: give 15
 * for LTE; 0 stands for 30. */
struct csid_time csid_time_add(struct csid_time time, unsigned scs_khz, int32_t slots);

/* ---- Reports and feedback ---- */

/* TS 38.214 §5.2.2.2.1 and §5.2.2.2.2. */
struct csid_type1_pmi {
    uint8_t i11, i12, i13, i14;
    uint8_t i2_count;             /* 1 if wideband */
    int8_t i2[CSID_MAX_SUBBANDS]; /* by reported subband; -1 where omitted */
};

struct csid_resource_csi {
    uint8_t rank; /* the rank itself, not the RI field; 0 if it is not reported */
    bool has_li, has_pmi;
    uint8_t li;
    struct csid_type1_pmi pmi; /* Type II comes as a struct csid_precoder */
    uint8_t reserved[4];
};

struct csid_cqi {
    uint8_t wideband;
    uint8_t subband_count;
    int8_t subbands[CSID_MAX_SUBBANDS]; /* the fields as sent, of 2 or 4 bits; -1 where omitted */
    uint8_t reserved[3];
};

struct csid_report_entry {
    bool has_sub_config, has_cri;
    uint8_t sub_config, cri;
    uint8_t omitted_groups; /* of the three groups of its Part 2 */
    uint8_t resource_count; /* 2 for an NCJT pair */
    uint8_t cqi_count;      /* by codeword */
    struct csid_resource_csi resources[2];
    struct csid_cqi cqi[2];
    uint8_t reserved[25];
};

/* The codes at the ends of the ranges of TS 38.133 are open intervals. */
enum csid_bound {
    CSID_WITHIN_STEP,
    CSID_AT_MOST,
    CSID_AT_LEAST,
    CSID_UNKNOWN_LEVEL,
};

struct csid_beam {
    uint8_t index; /* CRI or SSBRI: an index into the set, from 0 */
    uint8_t set;
    uint8_t code; /* as sent */
    uint8_t capability;
    float level; /* from csid: dBm for RSRP, dB for SINR */
    enum csid_bound bound;
    uint32_t reserved;
};

/* TDCP at one delay. */
struct csid_correlation {
    uint8_t amplitude_code, phase_code;
    bool has_phase;
    uint16_t delay_symbols; /* csid sets this, the amplitude and the phase */
    float amplitude, phase_deg;
    uint32_t reserved[2];
};

/* One periodic LTE report (TS 36.213 §7.2.2). A field that its type lacks is -1, or 0 for the offset. */
struct csid_lte_report {
    const char *type; /* "1", "1a" and so on */
    int16_t rank, pti, cqi, spatial_offset, pmi, i1, i2, bandwidth_part, subband;
    struct csid_band prbs;
    bool doubtful, unusable;
    uint64_t reserved[2];
};

struct csid_report {
    uint8_t id; /* reportConfigId */
    bool has_serving_cell;
    uint8_t serving_cell;                    /* the ServCellIndex whose CSI-MeasConfig holds it */
    const struct csid_report_entry *entries; /* one; or one per NCJT hypothesis or sub-configuration */
    size_t entry_count;
    const struct csid_beam *beams;
    size_t beam_count;
    const struct csid_correlation *tdcp;
    size_t tdcp_count;

    /* Set by csid, in a CSID_EVENT_RECEIVED. */
    const struct csid_lte_report *lte;
    const char *refusal; /* names the field whose value is impossible; NULL for a good report */
    uint32_t cell;       /* that was measured */
    bool updated;        /* false if the UE had no time or CPU to measure anew */
    uint64_t reserved[4];
};

enum csid_detection {
    CSID_ABSENT, /* there was no Part 2 */
    CSID_CRC_PASSED,
    CSID_CRC_FAILED,
    CSID_DTX,
    CSID_UNCHECKED, /* something was received, but is too short for a CRC */
};

/* The CSI of one PUCCH or PUSCH, without its HARQ-ACK and SR bits. */
struct csid_uci {
    struct csid_time time; /* in which it was received */
    uint64_t ue;           /* read if `rnti` is 0 */
    uint16_t rnti;
    bool has_pucch_resource; /* needed only to tell two PUCCHs of one slot apart */
    uint8_t pucch_resource;
    enum csid_channel channel;
    enum csid_variant variant; /* that the PHY was set up for; read only where both fit */
    enum csid_detection part1_detection, part2_detection;
    struct csid_bits part1, part2;    /* Part 1 is the whole of a single-part payload */
    const struct csid_report *fields; /* in place of the bits, from a PHY that parses them; not Type II */
    size_t field_count;
    uint64_t reserved[2];
};

enum csid_outcome {
    CSID_HARQ_ACK = 1,
    CSID_HARQ_NACK,
    CSID_HARQ_DTX,
};

/* One transport block, as it was really sent. */
struct csid_harq {
    uint64_t ue;
    struct csid_time time; /* of the PDSCH, not of its feedback */
    enum csid_outcome outcome;
    enum csid_mcs_table mcs_table;
    uint8_t mcs;
    uint8_t rank; /* by default 1 */
    uint8_t codeword;
    bool retransmission;
    float loss_db;                /* as in csid_transmission, or from csid_pair() */
    const struct csid_prbs *prbs; /* NULL for the whole band */
    uint64_t reserved[2];
};

/* ---- What is due ---- */

struct csid_due_report {
    uint8_t id;
    uint8_t serving_cell;
    uint8_t sub_configs; /* bit i: reportSubConfigId i is sent */
    bool updated; /* false if the UE need not measure anew; csid_due() does not work it out, and says true */
    uint16_t priority; /* TS 38.214 §5.2.5: the lower value wins */
    uint16_t part1_bits, part2_max_bits;
    /* [rank][g]: the most bits in groups 0 to g of its Part 2; rank 0 stands for any. From LOCAL calls, if it
     * has a Part 2; otherwise NULL. */
    const uint16_t (*part2_bits)[3];
    uint64_t reserved;
};

/* One part of FAPI's uciPart1ToPart2Correspondence. */
struct csid_size_part {
    uint16_t priority;
    uint16_t map;
    uint8_t parameter_count;
    uint8_t parameter_bits[4];
    uint16_t parameter_offsets[4];
    uint16_t reserved[3];
};

/* The CSI that one channel will carry. */
struct csid_payload {
    uint32_t part1_bits, part2_max_bits;
    uint32_t report_count, size_part_count;
    const struct csid_due_report *reports;   /* in priority order; none for LTE */
    const struct csid_size_part *size_parts; /* in the cell's PHY tables, for a grant without omission */
    uint64_t reserved;
};

struct csid_occasion {
    uint64_t ue;
    uint16_t rnti;
    uint16_t pucch_resource;
    uint8_t dropped; /* how many other reports the UE drops, for a collision or the maximum code rate */
    bool doubtful;   /* its size depends on a lost LTE RI report, or on a lost commit */
    enum csid_channel channel;
    enum csid_variant variant;
    struct csid_payload payload;
    const char *lte_type; /* NULL for NR */
    /* It holds a report that the standard lets the UE skip, such as the first after a configuration. Bits
     * that come for it are used, and nothing is missed if none come. See csid_options.optional_occasions. */
    bool optional;
    bool replaceable; /* the UE may send one of its optional occasions in place of this one */
    uint8_t spare[6];
    uint64_t reserved[1];
};

/* LOCAL: never blocks. The PUCCHs and PUSCHs on which one UE sends CSI in a slot. Returns their count, or
 * CSID_ERR_UNSUPPORTED if the UE needs a later libcsid. */
int csid_due_ue(struct csid *csid, uint64_t ue, struct csid_time time,
                const struct csid_occasion **occasions);

#endif
