/* A pass goes over a PMI's fields once, and either reads or writes them. So one function states their order
 * for both. */
#ifndef NR_CODEBOOK_TYPE2_PASS_H
#define NR_CODEBOOK_TYPE2_PASS_H

#include "nr/codebook/type2/subset.h"
#include "nr/codebook/type2/type2.h"

struct type2_pass {
    struct nr_reader *reader; /* NULL when writing */
    struct bit_writer *writer;
    struct error *error; /* takes the first refusal */
    bool refused;
};

/* Writes `value` and returns it, or returns what is read in its place. */
static inline uint32_t type2_field(struct type2_pass *pass, const char *name, int index, unsigned width,
                                   uint32_t value)
{
    if (pass->reader != NULL)
        return (uint32_t)nr_read_bits(pass->reader, width, name, index);
    bits_put(pass->writer, value, width);
    return value;
}

/* Checks a value's range. One outside it marks the pass as refused, and `first` is returned in its place, so
 * that the pass can safely run to its end. */
static inline uint32_t type2_within(struct type2_pass *pass, const char *name, uint32_t value, uint32_t first,
                                    uint32_t last)
{
    if (value >= first && value <= last)
        return value;
    if (!pass->refused)
        error_set(pass->error, "PMI field %s is %u, out of its range %u to %u", name, value, first, last);
    pass->refused = true;
    return first;
}

/* A field just wide enough for the values below `count`. */
static inline uint32_t type2_choice(struct type2_pass *pass, const char *name, int index, uint32_t count,
                                    uint32_t value)
{
    return type2_within(pass, name, type2_field(pass, name, index, ceil_log2(count), value), 0, count - 1);
}

/* A subset of k elements out of n, sent as its combinatorial index. */
static inline uint32_t type2_choose(struct type2_pass *pass, const char *name, int index, unsigned n,
                                    unsigned k, uint32_t subset)
{
    uint32_t value = pass->reader != NULL ? 0 : nr_type2_subset_index(subset, n, k);
    return nr_type2_subset(type2_choice(pass, name, index, nr_type2_binomial(n, k), value), n, k);
}

#endif
