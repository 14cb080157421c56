/* The types of the nine Type II codebooks: TS 38.214 §5.2.2.2.3 to §5.2.2.2.11.
 *
 * This folder handles only the PMI and its counts, in the order of TS 38.212 §6.3.2.1.2. nr/report reads and
 * writes the fields that all codebooks share: CRI, RI, LI and CQI.
 *
 * A PMI is sent in three levels of Part 2: wideband, even and odd subbands in Release 15, and Groups 0, 1 and
 * 2 since. A layer's coefficients form a matrix; a *place* is an index into it, column by column. */
#ifndef NR_CODEBOOK_TYPE2_TYPE2_H
#define NR_CODEBOOK_TYPE2_TYPE2_H

#include "base/bits.h"
#include "base/error.h"
#include "nr/field_reader.h"

enum {
    NR_TYPE2_GROUPS = 3, /* wideband, even and odd subbands in Release 15; Groups 0, 1 and 2 since */
    NR_TYPE2_MAX_RANK = 4,
    NR_TYPE2_MAX_TRPS = 4,
    NR_TYPE2_MAX_COMBINATIONS = 4,
    NR_TYPE2_MAX_PORTS = 128, /* of all TRPs */
    NR_TYPE2_MAX_SUBBANDS = 19,
    NR_TYPE2_MAX_N3 = 2 * NR_TYPE2_MAX_SUBBANDS,
    NR_TYPE2_MAX_M = 10,
    NR_TYPE2_MAX_K_NZ = 256,
    NR_TYPE2_RESTRICTION_OCTETS = 18,
};

enum nr_type2_kind {
    NR_TYPE2_R15,
    NR_TYPE2_R15_PS,
    NR_TYPE2_R16,
    NR_TYPE2_R16_PS,
    NR_TYPE2_R17_PS,
    NR_TYPE2_CJT,
    NR_TYPE2_CJT_PS,
    NR_TYPE2_DOPPLER,
    NR_TYPE2_DOPPLER_PS,
    NR_TYPE2_KINDS,
};

enum nr_td_cqi {
    NR_TD_CQI_ABSENT,
    NR_TD_CQI_1_1,
    NR_TD_CQI_1_2,
    NR_TD_CQI_2,
    NR_TD_CQI_SPARE
};

/* The predictionDelay m0: the first slot interval starts at the CSI reference resource. */
enum {
    NR_TYPE2_DELAY_REFERENCE = -1
};

/* A CodebookConfig of any release, unchecked. Members are numbers, not RRC's enumerations (n4 gives 4), and 0
 * where absent. */
struct nr_type2_config {
    uint8_t kind; /* enum nr_type2_kind */
    uint8_t n1, n2;
    uint8_t ranks;             /* the RI restriction: bit r - 1 allows rank r */
    uint8_t sampling_size;     /* portSelectionSamplingSize */
    uint8_t beams;             /* numberOfBeams */
    uint8_t phase_alphabet;    /* phaseAlphabetSize */
    bool subband_amplitude;    /* subbandAmplitude */
    uint8_t param_combination; /* paramCombination-r16, -r17, -CJT, -CJT-PS, -Doppler or Doppler-PS */
    uint8_t r;                 /* numberOfPMI-SubbandsPerCQI-Subband */
    uint8_t n;                 /* valueOfN */
    uint8_t o3;                /* valueOfO3 */
    uint8_t mode;              /* codebookMode-r18 */
    uint8_t combination_count; /* paramCombination-CJT-L or -CJT-PS-alpha */
    uint8_t combinations[NR_TYPE2_MAX_COMBINATIONS];
    uint8_t n4;              /* vectorLengthDD */
    uint8_t unit_duration;   /* unitDurationDD, in slots */
    uint8_t resource_offset; /* aperiodicResourceOffset */
    uint8_t td_cqi;          /* enum nr_td_cqi */
    int8_t prediction_delay; /* slots, or NR_TYPE2_DELAY_REFERENCE */
    /* The subset restriction's BIT STRINGs as sent, leading bit first: one, or the cbsr-list; none for
     * no-cbsr. */
    uint8_t restriction_count;
    uint8_t restrictions[NR_TYPE2_MAX_TRPS][NR_TYPE2_RESTRICTION_OCTETS];

    /* From the resource set for channel measurement. */
    uint8_t ports; /* of one resource */
    uint8_t resources;
    uint16_t resource_period_slots; /* 0 if aperiodic */

    bool trp_selection; /* the UE picks among the TRPs of a CJT report, as without restrictedCMR-Selection */
};

/* The frequencies reported on. */
struct nr_type2_band {
    uint16_t bwp_start, bwp_size; /* common resource blocks */
    uint8_t subband_prbs;         /* 0 if the BWP is too narrow for subbands */
    uint32_t subbands;            /* bit k: subband k of the BWP is reported */
    bool subband_pmi;             /* pmi-FormatIndicator, which only Release 15 has */
};

/* A checked codebook on its band. Its padding is zero, so memcmp tells whether two are equal. */
struct nr_type2_layout {
    uint8_t kind;
    uint8_t ranks;      /* bit r - 1 allows rank r; RI indexes these in ceil_log2(their count) bits */
    uint8_t ports;      /* of one TRP */
    uint8_t trps;       /* 1 unless CJT; a precoder has trps * ports rows */
    uint8_t n3;         /* PMI subbands; 1 for a wideband PMI */
    uint8_t n4;         /* slot intervals; 1 unless predicted */
    uint8_t part1_bits; /* after the CQI */
    bool second_cqi;
    uint32_t split_subbands; /* bit k: the k-th reported subband has two PMI subbands (R = 2) */
    /* By rank - 1. The sum of elements 0 to k is the most bits that groups 0 to k can have together. */
    uint16_t worst_bits[NR_TYPE2_MAX_RANK][NR_TYPE2_GROUPS];

    /* The rest is private to this folder. */
    uint8_t basis; /* enum type2_basis */
    uint8_t n1, n2, sampling_size;
    uint8_t combination_count;
    uint8_t beams[NR_TYPE2_MAX_COMBINATIONS][NR_TYPE2_MAX_TRPS]; /* L, or K1 / 2 */
    uint8_t m[2];                                                /* for ranks 1 and 2; for 3 and 4 */
    uint8_t beta_quarters;
    uint8_t window;     /* N */
    uint8_t o3;         /* 0 without TRP offsets */
    uint8_t count_bits; /* of K_NZ, or of one M_l */
    uint8_t phase_bits;
    bool subband_amplitude, subband_pmi, trp_selection;
    int8_t prediction_delay;
    uint16_t interval_slots;
    struct nr_type2_restriction {
        uint8_t groups[4];
        uint32_t cuts[4]; /* two bits per vector of the group: 3 less its code, so 0 is no limit */
    } restrictions[NR_TYPE2_MAX_TRPS];
};

/* What Part 1 says, and so all that the size of Part 2 depends on. */
struct nr_type2_part1 {
    uint8_t rank;
    uint8_t trps;        /* bit n: resource n of the set is selected */
    uint8_t combination; /* an index into the configured list */
    uint8_t nonzero[2];  /* Release 15: M_l */
    uint16_t k_nz;       /* since Release 16 */
};

/* Since Release 16 a layer has one row per beam and polarization, TRP by TRP, and one column per frequency
 * vector, for one Doppler vector and then for the other. */
struct nr_type2_coefficient {
    uint8_t place;         /* column * rows + row */
    uint8_t amplitude : 3; /* k(2) */
    uint8_t phase : 4;     /* c */
};

struct nr_type2_layer {
    uint8_t strongest;          /* a place */
    uint8_t weak_amplitude;     /* k(1) of the other polarization */
    uint8_t n3[NR_TYPE2_MAX_M]; /* the frequency vectors, ascending from 0 */
    uint8_t n4;                 /* the second Doppler vector */
    uint8_t count;              /* of its coefficients, the strongest included */
};

struct nr_type2_pmi {
    struct nr_type2_part1 part1;
    uint8_t levels; /* how many levels of Part 2 were read */
    struct nr_type2_beams {
        uint8_t q1, q2;
        uint8_t first_port; /* i1,1 times d: the first of L neighbours, if `chosen` is 0 */
        uint8_t offset;     /* CJT mode 1: d_j */
        uint16_t chosen;    /* bit n: beam N1 * n2 + n1, or port n */
    } trps[NR_TYPE2_MAX_TRPS];
    union {
        struct nr_type2_r15_layer {
            uint8_t strongest;
            uint8_t amplitudes[8]; /* k(1) */
            struct {
                uint8_t phase : 3;     /* in eighths of a turn */
                uint8_t amplitude : 1; /* k(2) */
            } subbands[NR_TYPE2_MAX_SUBBANDS][8];
        } r15[2];
        struct {
            int8_t m_initial;
            struct nr_type2_layer layers[NR_TYPE2_MAX_RANK];
            struct nr_type2_coefficient coefficients[NR_TYPE2_MAX_K_NZ]; /* layer by layer, by place */
        };
    };
};

/* Whether Part 2 is divided into Groups, as since Release 16, and not by subbands. Such a report has no LI,
 * and cannot be sent on PUCCH. */
static inline bool nr_type2_has_groups(enum nr_type2_kind kind)
{
    return kind != NR_TYPE2_R15 && kind != NR_TYPE2_R15_PS;
}

/* Whether it is one of the codebooks for coherent joint transmission from several TRPs. */
static inline bool nr_type2_is_cjt(enum nr_type2_kind kind)
{
    return kind == NR_TYPE2_CJT || kind == NR_TYPE2_CJT_PS;
}

/* Whether it is one of the Doppler codebooks, which predict the PMI. */
static inline bool nr_type2_is_predicted(enum nr_type2_kind kind)
{
    return kind == NR_TYPE2_DOPPLER || kind == NR_TYPE2_DOPPLER_PS;
}

#endif
