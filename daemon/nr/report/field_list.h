/* The fields of one sub-report at one rank, in the order in which they are sent. field_order.c makes these
 * lists when a report is compiled. Sizing, reading, writing and tracing only walk them. */
#ifndef NR_REPORT_FIELD_LIST_H
#define NR_REPORT_FIELD_LIST_H

#include <stdbool.h>
#include <stdint.h>

enum nr_field_id {
    NR_FIELD_CRI,
    NR_FIELD_RI,
    NR_FIELD_LI,
    NR_FIELD_PADDING,
    NR_FIELD_I11, /* the Type I indices i1,1 to i1,4, which together are X1 */
    NR_FIELD_I12,
    NR_FIELD_I13,
    NR_FIELD_I14,
    NR_FIELD_I2, /* X2 of a wideband PMI; with two ports, the codebook index */
    NR_FIELD_CQI,
    NR_FIELD_SECOND_CQI, /* of the second codeword or, with a predicted PMI, of the later slots */
    NR_FIELD_SUBBAND_I2,
    NR_FIELD_SUBBAND_CQI,
    NR_FIELD_SECOND_SUBBAND_CQI,
    NR_FIELD_TYPE2_COUNTS, /* what a Type II codebook adds to Part 1 */
    NR_FIELD_TYPE2_PMI,    /* its width is 0 in a list, since it follows from NR_FIELD_TYPE2_COUNTS */
};

struct nr_field {
    uint8_t id : 7;       /* enum nr_field_id */
    uint8_t resource : 1; /* 1 for the LI and PMI of the second resource of an NCJT pair */
    uint8_t width;        /* in bits, and for each subband if it is a subband field. It may be 0 */
};

/* The runs of fields that are sent or omitted as a whole (TS 38.214 Table 5.2.3-1). */
enum nr_segment {
    NR_SEGMENT_PART1,    /* also the whole of a report that has a single part */
    NR_SEGMENT_WIDEBAND, /* of Part 2; Group 0 of an Enhanced Type II report */
    NR_SEGMENT_EVEN,     /* the even subbands of Part 2, or Group 1 */
    NR_SEGMENT_ODD,      /* the odd subbands of Part 2, or Group 2 */
    NR_SEGMENTS,
};

enum {
    NR_PART2_GROUPS = NR_SEGMENTS - NR_SEGMENT_WIDEBAND,
    NR_MAX_FIELDS = 20,
};

struct nr_field_list {
    uint8_t rank;                    /* of all resources together; 0 if the UE may not report this rank */
    uint8_t starts[NR_SEGMENTS + 1]; /* segment s has the fields from starts[s] to before starts[s + 1] */
    uint8_t bits[NR_SEGMENTS];       /* the size of each segment, without any Type II PMI */
    struct nr_field fields[NR_MAX_FIELDS];
};

/* The segment of a group of Part 2, from 0 to 2. */
static inline enum nr_segment nr_group_segment(unsigned group)
{
    return (enum nr_segment)(NR_SEGMENT_WIDEBAND + group);
}

static inline bool nr_field_is_per_subband(enum nr_field_id id)
{
    return id == NR_FIELD_SUBBAND_I2 || id == NR_FIELD_SUBBAND_CQI || id == NR_FIELD_SECOND_SUBBAND_CQI;
}

/* A subband field has one value for every `step`-th reported subband, from `first` on. */
struct nr_subband_steps {
    unsigned first, step;
    uint32_t mask; /* bit s: subband s is among them */
};

static inline struct nr_subband_steps nr_segment_subbands(enum nr_segment segment)
{
    if (segment == NR_SEGMENT_PART1)
        return (struct nr_subband_steps){0, 1, UINT32_MAX};
    unsigned first = segment == NR_SEGMENT_ODD;
    return (struct nr_subband_steps){first, 2, 0x55555555U << first};
}

/* Whether any segment has that field. */
bool nr_field_list_has(const struct nr_field_list *list, enum nr_field_id id);

/* What a trace calls the field, such as "i1,1". */
const char *nr_field_name(enum nr_field_id id);

/* What a refusal calls the field, such as "PMI i1,1". */
const char *nr_field_long_name(enum nr_field_id id);

#endif
