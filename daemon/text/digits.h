/* Numbers, octets written in hex, and bits written as 0 and 1. */
#ifndef TEXT_DIGITS_H
#define TEXT_DIGITS_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* Takes either case, groups parted by spaces, line breaks, colons or commas, and 0x before any group. A
 * group of odd length is refused where it could be read in two ways. Gives `*size` octets. */
bool text_parse_hex(const char *text, uint8_t *octets, size_t capacity, size_t *size, struct error *error);

/* Lower case. `text` holds 2 * size + 1 characters, and is returned. */
char *text_format_hex(const uint8_t *octets, size_t size, char *text);

/* The first bit is the most significant of octets[0], as in base/bits.h, and the last octet is filled with
 * zeros. Spaces, line breaks and underscores are skipped. */
bool text_parse_bits(const char *text, uint8_t *octets, size_t capacity_bits, size_t *bits,
                     struct error *error);

/* Writes bits `first` to `first + bits - 1`. `text` holds bits + 1 characters, and is returned. */
char *text_format_bits(const uint8_t *octets, size_t first, size_t bits, char *text);

/* Each is false unless all of `text` is one number, with no spaces. Integers are decimal, or hex after 0x. */
bool text_to_int64(const char *text, int64_t *value);
bool text_to_uint64(const char *text, uint64_t *value);
bool text_to_real(const char *text, double *value);

/* Reads the decimal digits at `*text`, and moves it past them. False unless they are a number below `bound`.
 */
bool text_read_decimal(const char **text, uint32_t bound, uint32_t *value);

#endif
