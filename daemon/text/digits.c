#include "text/digits.h"

#include "text/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SPACES " \t\r\n\f\v"

struct hex_reader {
    const char *text, *at;
    uint8_t *octets;
    size_t capacity, digits;
};

static bool put_digit(struct hex_reader *reader, int value, struct error *error)
{
    size_t index = reader->digits / 2;
    if (index >= reader->capacity)
        return refuse(error, "the hex holds more than %zu octets", reader->capacity);
    reader->octets[index] = (uint8_t)(reader->digits++ % 2 ? reader->octets[index] | value : value << 4);
    return true;
}

static bool read_group(struct hex_reader *reader, struct error *error)
{
    const char *at = reader->at;
    if (at[0] == '0' && (at[1] == 'x' || at[1] == 'X')) {
        if (reader->digits % 2)
            return text_refuse_at(reader->text, at, error, "0x stands in the middle of an octet");
        at += 2;
        /* As in C, 0x5 is a whole octet. */
        if (text_hex_value(at[0]) >= 0 && text_hex_value(at[1]) < 0 && !put_digit(reader, 0, error))
            return false;
    }
    if (text_hex_value(*at) < 0)
        return text_refuse_at(reader->text, at, error, "expected a hex digit, found %s", TEXT_CHARACTER(at));
    for (; text_hex_value(*at) >= 0; at++)
        if (!put_digit(reader, text_hex_value(*at), error))
            return false;
    reader->at = at;
    return true;
}

bool text_parse_hex(const char *text, uint8_t *octets, size_t capacity, size_t *size, struct error *error)
{
    static const char separators[] = SPACES ":,";
    struct hex_reader reader = {text, text + strspn(text, separators), octets, capacity, 0};
    while (*reader.at) {
        if (!read_group(&reader, error))
            return false;
        /* Only the wrapping of lines may part an octet: "1 2" could be 12, or 01 02. */
        size_t gap = strspn(reader.at, separators);
        if (reader.digits % 2 && gap && reader.at[gap] && !memchr(reader.at, '\n', gap))
            return text_refuse_at(
                text, reader.at - 1, error,
                "a group with an odd number of hex digits is ambiguous: write two per octet");
        reader.at += gap;
    }
    if (reader.digits % 2)
        return refuse(error, "an odd number of hex digits (%zu): an octet takes two", reader.digits);
    *size = reader.digits / 2;
    return true;
}

char *text_format_hex(const uint8_t *octets, size_t size, char *text)
{
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < size; i++) {
        text[2 * i] = digits[octets[i] >> 4];
        text[2 * i + 1] = digits[octets[i] & 15];
    }
    text[2 * size] = '\0';
    return text;
}

bool text_parse_bits(const char *text, uint8_t *octets, size_t capacity_bits, size_t *bits,
                     struct error *error)
{
    size_t count = 0;
    for (const char *at = text; *at; at++) {
        if (strchr(SPACES "_", *at))
            continue;
        if (*at != '0' && *at != '1')
            return refuse(error, "character %td is %s: bits are written as 0 and 1", at - text + 1,
                          TEXT_CHARACTER(at));
        if (count == capacity_bits)
            return refuse(error, "the length is more than %zu bits", capacity_bits);
        octets[count / 8] = (uint8_t)((count % 8 ? octets[count / 8] : 0) | (*at - '0') << (7 - count % 8));
        count++;
    }
    *bits = count;
    return true;
}

char *text_format_bits(const uint8_t *octets, size_t first, size_t bits, char *text)
{
    for (size_t i = 0; i < bits; i++)
        text[i] = (char)('0' + (octets[(first + i) / 8] >> (7 - (first + i) % 8) & 1));
    text[bits] = '\0';
    return text;
}

bool text_to_uint64(const char *text, uint64_t *value)
{
    int base = text[0] == '0' && (text[1] == 'x' || text[1] == 'X') ? 16 : 10;
    uint64_t sum = 0;
    text += base == 16 ? 2 : 0;
    do {
        int digit = text_hex_value(*text);
        if (digit < 0 || digit >= base || __builtin_mul_overflow(sum, base, &sum) ||
            __builtin_add_overflow(sum, digit, &sum))
            return false;
    } while (*++text);
    *value = sum;
    return true;
}

bool text_to_int64(const char *text, int64_t *value)
{
    uint64_t magnitude;
    return text_to_uint64(text + (*text == '-' || *text == '+'), &magnitude) &&
           !__builtin_mul_overflow(magnitude, *text == '-' ? -1 : 1, value);
}

bool text_to_real(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return *text && !*end && !text[strspn(text, "+-.0123456789eE")] && isfinite(*value);
}

bool text_read_decimal(const char **text, uint32_t bound, uint32_t *value)
{
    size_t digits = strspn(*text, "0123456789");
    unsigned long number = strtoul(*text, NULL, 10);
    *text += digits;
    *value = (uint32_t)number;
    return digits > 0 && number < bound;
}
