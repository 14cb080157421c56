/* Reads the fields of a report, and optionally records which bits became which field. */
#ifndef NR_FIELD_READER_H
#define NR_FIELD_READER_H

#include "base/bits.h"

#define NR_NO_INDEX (-1)

struct nr_traced_field {
    const char *name; /* a literal: "RI", "i1,1", "subband CQI", "padding" */
    int index;        /* which of several of that name (a subband, a layer, a beam), or NR_NO_INDEX */
    uint32_t at;      /* its first bit, within its part */
    uint32_t width;
    uint64_t value;
    uint8_t part;       /* 1 or 2 */
    uint8_t report;     /* its report's index in the payload */
    uint8_t sub_report; /* its index among that report's sub-reports */
};

/* A receiver of fields. `add` gets each field of at least one bit, in the order in which they are read, which
 * is not that of the bits: sort by `part` and `at` to show them. */
struct nr_trace {
    void (*add)(void *context, const struct nr_traced_field *field);
    void *context;
};

struct nr_reader {
    struct bit_reader in;
    const struct nr_trace *trace;     /* NULL for none */
    uint8_t part, report, sub_report; /* only for the trace */
};

/* Reads the next `width` bits, at most 57, and traces them as a field. Bits past the end are zero. */
static inline uint64_t nr_read_bits(struct nr_reader *reader, unsigned width, const char *name, int index)
{
    uint32_t at = reader->in.at;
    uint64_t value = bits_get(&reader->in, width);
    if (__builtin_expect(reader->trace != NULL, 0) && width > 0) {
        struct nr_traced_field field = {
            name, index, at, width, value, reader->part, reader->report, reader->sub_report};
        reader->trace->add(reader->trace->context, &field);
    }
    return value;
}

#endif
