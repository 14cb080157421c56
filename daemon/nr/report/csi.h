/* The values of a decoded report of any kind. They mean something only together with its layout. Decoding
 * writes just what was received, so read only what the counts and masks cover. */
#ifndef NR_REPORT_CSI_H
#define NR_REPORT_CSI_H

#include "nr/report/layout.h"

struct nr_cqi {
    uint32_t received; /* bit s: subbands[s] was received */
    uint8_t wideband;
    uint8_t subbands[NR_MAX_SUBBANDS]; /* as sent: see nr_subband_cqi */
};

/* What is reported for one CSI-RS resource. For Type II, only `rank` and `li`. */
struct nr_resource_csi {
    uint8_t rank;
    uint8_t li;
    struct nr_type1_i1 i1;
    uint8_t i2[NR_MAX_SUBBANDS]; /* by PMI subband; [0] if wideband */
    uint32_t i2_received;        /* bit s: i2[s] was received */
};

struct nr_sub_report {
    uint8_t index;          /* in the layout's `sub_reports` */
    uint8_t cri;            /* the field's value */
    uint8_t rank;           /* of both resources, if the CRI names a pair */
    uint8_t groups;         /* groups of Part 2 received, 0 to 3; 3 if nothing is missing */
    uint8_t resource_count; /* 2 for an NCJT pair, else 1 */
    uint8_t cqi_count;      /* how many of `cqi` were received */
    bool has_li;
    bool has_pmi;         /* for Type I: i1 or, with two ports, a codebook index was received */
    struct nr_cqi cqi[2]; /* by codeword; for predicted PMI, [1] is the CQI of the later slots */
    struct nr_resource_csi resources[2];
};

struct nr_csi {
    uint8_t sub_report_count; /* 0 for beam and TDCP reports */
    struct nr_sub_report sub_reports[NR_MAX_SUB_REPORTS];
    union {
        struct nr_type2_pmi type2;
        struct nr_beam_report beams;
        struct nr_tdcp_report tdcp;
    };
};

/* Clears `sub_report`, and sets its index in the layout, its CRI and its ranks. `ranks` is a value of
 * nr_cri_choice.ranks_by_ri. */
static inline void nr_sub_report_start(struct nr_sub_report *sub_report, unsigned index, unsigned cri,
                                       unsigned ranks)
{
    static const struct nr_sub_report empty;
    *sub_report = empty;
    sub_report->index = (uint8_t)index;
    sub_report->cri = (uint8_t)cri;
    sub_report->rank = (uint8_t)(nr_first_rank(ranks) + nr_second_rank(ranks));
    sub_report->resource_count = nr_second_rank(ranks) != 0 ? 2 : 1;
    sub_report->resources[0].rank = (uint8_t)nr_first_rank(ranks);
    sub_report->resources[1].rank = (uint8_t)nr_second_rank(ranks);
}

/* TS 38.214 Table 5.2.2.1-1, for a 2-bit value. 2 means 2 or more, and -1 means -1 or less. */
static inline int nr_subband_cqi_offset(unsigned value)
{
    return value == 3 ? -1 : (int)value;
}

/* The CQI index of a reported subband, from a 2-bit or a 4-bit value. If that subband's value was omitted, it
 * is the wideband CQI. */
unsigned nr_subband_cqi(const struct nr_layout *layout, const struct nr_cqi *cqi, unsigned subband);

/* The value that a UE sends for a subband whose CQI index is `index`. */
uint8_t nr_subband_cqi_value(const struct nr_layout *layout, unsigned wideband, unsigned index);

static inline const struct nr_cri_choice *nr_sub_report_choice(const struct nr_layout *layout,
                                                               const struct nr_sub_report *sub_report)
{
    return &layout->sub_reports[sub_report->index].choices[sub_report->cri];
}

/* The Type I codebook of a sub-report's first (0) or second (1) resource. */
static inline const struct nr_type1_codebook *nr_sub_report_codebook(const struct nr_layout *layout,
                                                                     const struct nr_sub_report *sub_report,
                                                                     unsigned resource)
{
    return &layout->codebooks[nr_sub_report_choice(layout, sub_report)->codebook + resource];
}

/* The Type I PMI of a PMI subband (0 if wideband), for a sub-report with `has_pmi`. A subband whose i2 was
 * omitted gets that of the subband below. If all were omitted, i2 is that of nr_type1_first_i2. */
static inline struct nr_type1_pmi nr_resource_pmi(const struct nr_resource_csi *resource, unsigned subband)
{
    if (!(resource->i2_received >> subband & 1))
        subband = resource->i2_received != 0 ? subband & ~1U : 0;
    return (struct nr_type1_pmi){resource->i1, resource->i2[subband]};
}

#endif
