/* Bit strings in transmission order: a0 is the most significant bit of the first octet. */
#ifndef BASE_BITS_H
#define BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bits {
    const uint8_t *data; /* (count + 7) / 8 octets */
    uint32_t count;
};

/* Reading past the end yields zeros and never touches memory: check `bits_overrun` once, afterwards. */
struct bit_reader {
    struct bits bits;
    uint32_t at;
};

/* Writing past `capacity` bits is dropped, but still counted in `at`. */
struct bit_writer {
    uint8_t *data;
    uint32_t capacity;
    uint32_t at;
};

/* The width of a field that holds `count` values; 0 for a count of 0 or 1. */
static inline unsigned ceil_log2(uint64_t count)
{
    return count <= 1 ? 0 : 64 - (unsigned)__builtin_clzll(count - 1);
}

static inline uint32_t ceil_div(uint32_t numerator, uint32_t denominator)
{
    return (numerator + denominator - 1) / denominator;
}

/* The next `width` bits, at most 57, most significant first. */
static inline uint64_t bits_get(struct bit_reader *reader, unsigned width)
{
    uint32_t first = reader->at;
    reader->at += width;
    if (width == 0 || reader->at > reader->bits.count)
        return 0;
    uint64_t window = 0;
    for (uint32_t octet = first / 8; octet < (reader->at + 7) / 8; octet++)
        window = window << 8 | reader->bits.data[octet];
    return (window >> (-reader->at & 7)) & ((UINT64_C(1) << width) - 1);
}

static inline bool bits_overrun(const struct bit_reader *reader)
{
    return reader->at > reader->bits.count;
}

/* Appends the low `width` bits of `value`, at most 64. The rest of the last octet is left zero. */
static inline void bits_put(struct bit_writer *writer, uint64_t value, unsigned width)
{
    while (width > 0) {
        unsigned vacant = 8 - writer->at % 8;
        unsigned taken = width < vacant ? width : vacant;
        width -= taken;
        if (writer->at + taken <= writer->capacity) {
            uint8_t *octet = &writer->data[writer->at / 8];
            unsigned piece = (unsigned)(value >> width) & ((1U << taken) - 1);
            *octet = (uint8_t)((vacant == 8 ? 0 : *octet) | piece << (vacant - taken));
        }
        writer->at += taken;
    }
}

#endif
