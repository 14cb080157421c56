/* A report compiled for decoding: which fields it has, and how wide each is at every rank.
 *
 * A report with RI consists of sub-reports, each with its own CRI, RI, CQI and PMI. Most reports have one; an
 * NCJT report has one for each hypothesis, and a report with sub-configurations one for each of those.
 *
 * Part 2 has three groups, which TS 38.214 Table 5.2.3-1 spreads over its priority levels: the wideband
 * fields, the even subbands and the odd subbands, or else Groups 0, 1 and 2.
 *
 * A `sub_mask` has bit i set if the sub-configuration with reportSubConfigId i is sent. 0 means all that are
 * configured, and is the only value for a report without any. */
#ifndef NR_REPORT_LAYOUT_H
#define NR_REPORT_LAYOUT_H

#include "nr/report/field_list.h"
#include "nr/report/spec.h"

enum {
    NR_MAX_RANK = NR_TYPE1_MAX_RANK,
    NR_MAX_CRIS = NR_MAX_CSI_RESOURCES + NR_MAX_RESOURCE_PAIRS,
    NR_FIELD_LISTS = NR_MAX_RANK + 4, /* one for each rank, and for each rank combination of an NCJT pair */
    NR_CQI_BITS = 4,
    NR_MAX_CQI = 15,
    NR_MAX_CODEWORD_LAYERS = 4,
};

enum nr_report_kind {
    NR_KIND_TYPE1, /* also cri-RI-CQI, which has no codebook */
    NR_KIND_SUB_CONFIGS,
    NR_KIND_NCJT,
    NR_KIND_TYPE2,
    NR_KIND_BEAM,
    NR_KIND_TDCP,
};

/* What one value of the CRI stands for. */
struct nr_cri_choice {
    uint8_t resources[2]; /* indices in the channel set; the second only for a pair */
    bool pair;            /* NCJT: its PMIs come from codebooks[0] and codebooks[1] */
    uint8_t codebook;     /* an index into the layout's `codebooks` */
    uint8_t ranks;        /* bit r - 1: rank r may be reported. For a pair, of both resources together */
    uint8_t ri_bits;
    uint8_t ranks_by_ri[NR_MAX_RANK]; /* 0 where the value is not valid. For a pair, first | second << 4 */
};

/* The rank of the first or only resource, from a value of `ranks_by_ri`. */
static inline unsigned nr_first_rank(unsigned ranks)
{
    return ranks & 15;
}

/* The rank of the second resource of a pair, from a value of `ranks_by_ri`; 0 for a single resource. */
static inline unsigned nr_second_rank(unsigned ranks)
{
    return ranks >> 4;
}

/* Which of a sub-report's `lists` belongs to a value of `ranks_by_ri`. */
static inline unsigned nr_list_index(unsigned ranks)
{
    unsigned first = nr_first_rank(ranks), second = nr_second_rank(ranks);
    return second == 0 ? first - 1 : NR_MAX_RANK + 2 * (first - 1) + (second - 1);
}

struct nr_sub_report_layout {
    uint8_t id; /* reportSubConfigId; else 0 */
    uint8_t power_offset_db;
    uint8_t cri_count, cri_bits;
    uint8_t ri_bits; /* with the padding that evens out the choices */
    uint8_t part1_bits;
    uint32_t port_subset; /* bit p: port 3000 + p is on; 0 if all are */
    struct nr_cri_choice choices[NR_MAX_CRIS];
    struct nr_field_list lists[NR_FIELD_LISTS]; /* see nr_list_index */
};

/* It has no pointers, and its padding is zero, so memcmp tells whether two layouts are equal. */
struct nr_layout {
    uint8_t kind;     /* enum nr_report_kind */
    uint8_t quantity; /* enum nr_quantity */
    bool for_pucch;
    bool two_part; /* it is laid out in two parts, though Part 2 may be empty at some or all ranks */
    bool wideband; /* its frequency granularity (TS 38.214 §5.2.1.4) */
    bool subband_pmi;
    bool has_li;
    uint8_t cqi_bits;         /* of a wideband CQI: 4, or 0 for cri-RI-i1 */
    uint8_t subband_cqi_bits; /* 0, 2 or 4 */
    uint8_t subbands;         /* how many are reported */
    uint8_t pmi_subbands;     /* how many precoders a report gives: 1 if wideband, 0 if none */
    uint8_t sub_report_count; /* 0 for beam and TDCP reports */
    uint8_t sub_mask;         /* of all configured sub-configurations */
    uint16_t part1_bits;      /* if all sub-configurations are sent; all of a single-part report */
    uint16_t part2_max_bits;  /* if all sub-configurations are sent */
    struct nr_reporting_band band;
    struct nr_sub_report_layout sub_reports[NR_MAX_SUB_REPORTS];
    union {
        struct nr_type1_codebook codebooks[NR_MAX_SUB_REPORTS]; /* cri-RI-CQI: only ports and ranks */
        struct nr_type2_layout type2;
        struct nr_beam_layout beam;
        struct nr_tdcp_layout tdcp;
    };
};

static inline bool nr_sub_report_is_sent(const struct nr_sub_report_layout *sub_report, unsigned sub_mask)
{
    return sub_mask == 0 || (sub_mask >> sub_report->id & 1);
}

/* Whether the layout's Type I `codebooks` are in use. */
static inline bool nr_layout_is_type1(const struct nr_layout *layout)
{
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
        return true;
    case NR_KIND_TYPE2:
    case NR_KIND_BEAM:
    case NR_KIND_TDCP:
        break;
    }
    return false;
}

/* Whether the layout's `type2`, and a decoded report's, are in use. */
static inline bool nr_layout_is_type2(const struct nr_layout *layout)
{
    return layout->kind == NR_KIND_TYPE2;
}

/* Whether it is a Type I or cri-RI-CQI report with neither sub-configurations nor NCJT hypotheses. */
static inline bool nr_layout_is_single_type1(const struct nr_layout *layout)
{
    return layout->kind == NR_KIND_TYPE1;
}

static inline bool nr_layout_has_sub_configs(const struct nr_layout *layout)
{
    return layout->kind == NR_KIND_SUB_CONFIGS;
}

static inline bool nr_layout_is_ncjt(const struct nr_layout *layout)
{
    return layout->kind == NR_KIND_NCJT;
}

#endif
