/* Reads the values of a sub-report by walking its field list, and checks them. Private to this folder. */
#ifndef NR_REPORT_BITS_READ_FIELDS_H
#define NR_REPORT_BITS_READ_FIELDS_H

#include "nr/report/csi.h"

/* The `width` bits, 1 to 8, from bit `at` of a payload that is known to hold them. */
static inline uint8_t nr_bits_at(const uint8_t *octets, uint32_t at, unsigned width)
{
    unsigned window = (unsigned)octets[at / 8] << 8 | octets[(at + width - 1) / 8];
    return (uint8_t)((uint16_t)(window << at % 8) >> (16 - width));
}

/* One sub-report that is being decoded. */
struct nr_sub_report_reading {
    const struct nr_layout *layout;
    const struct nr_field_list *list; /* of the rank that was reported */
    struct nr_sub_report *values;     /* has its index, CRI and ranks; what has not been read is zero */
    uint16_t type2_pmi_bits;          /* the size of the segment's NR_FIELD_TYPE2_PMI, if it has one */
};

/* Reads and traces the segment that begins at `reader`. The caller has checked that all its bits were
 * received. A Type II field is skipped, since only the codebook can read it: the result is its first bit. */
uint32_t nr_read_segment(const struct nr_sub_report_reading *reading, enum nr_segment segment,
                         const struct nr_reader *reader);

/* Checks LI and a Type I PMI against the rank, and that PMI against the subset restriction. Call it after the
 * last segment that was received. If no i2 was received, it sets `i2[0]` to an allowed one. */
bool nr_check_li_and_pmi(const struct nr_layout *layout, struct nr_sub_report *values, struct error *error);

#endif
