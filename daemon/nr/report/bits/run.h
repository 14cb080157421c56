/* Adjacent fields, fetched from the payload in one go and then split. Private to this folder. */
#ifndef NR_REPORT_BITS_RUN_H
#define NR_REPORT_BITS_RUN_H

#include "nr/report/bits/field.h"

/* Type I decoding is compiled twice from one text: for any payload, and for the usual one, a lone report with
 * one entry and no trace. There the compiler drops the loops, the trace and the wording of refusals, and a
 * refusal falls back on the other copy. That needs all of it inlined. */
#define NR_INLINE static inline __attribute__((always_inline))

enum {
    NR_MAX_RUN_BITS = 57
};

struct nr_run {
    uint64_t bits; /* the unread ones are the lowest `left` */
    unsigned left;
};

/* The caller has checked that the payload holds `width` more bits. */
NR_INLINE struct nr_run nr_run_begin(struct nr_reader *reader, unsigned width)
{
    size_t octet = reader->in.at / 8;
    reader->in.at += width;
    uint64_t window = 0;
    for (; octet < (reader->in.at + 7) / 8; octet++)
        window = window << 8 | reader->in.bits.data[octet];
    return (struct nr_run){window >> (-reader->in.at & 7), width};
}

/* The next `width` bits of the reader's latest run, at most 8. */
NR_INLINE uint8_t nr_take(const struct nr_reader *reader, struct nr_run *run, unsigned width,
                          const char *name, int index)
{
    static const uint8_t masks[] = {0, 1, 3, 7, 15, 31, 63, 127, 255};
    run->left -= width;
    uint8_t value = (uint8_t)(run->bits >> run->left) & masks[width];
    if (reader->trace != NULL && width > 0) {
        uint32_t at = reader->in.at - run->left - width;
        struct nr_traced_field field = {name,         index,          at,           width, value,
                                        reader->part, reader->report, reader->entry};
        reader->trace->add(reader->trace->context, &field);
    }
    return value;
}

/* Padding should be zero, but carries nothing: its value is no reason to lose a report. */
NR_INLINE void nr_skip_padding(const struct nr_reader *reader, struct nr_run *run, unsigned width)
{
    if (reader->trace != NULL) {
        struct nr_reader again = *reader;
        again.in.at -= run->left;
        nr_get(&again, width, "padding", NR_NO_INDEX);
    }
    run->left -= width;
}

#endif
