/* UTF-8 (RFC 3629), and places in a text. Private to this folder. */
#ifndef TEXT_UTF8_H
#define TEXT_UTF8_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

#define TEXT_UTF8_MAX 4

static inline bool text_is_high_surrogate(uint32_t code)
{
    return code >= 0xd800 && code <= 0xdbff;
}

static inline bool text_is_low_surrogate(uint32_t code)
{
    return code >= 0xdc00 && code <= 0xdfff;
}

static inline bool text_is_continuation(char octet)
{
    return ((uint8_t)octet & 0xc0) == 0x80;
}

/* The length of the character at `text`, or 0 if it is malformed or longer than `available`. */
size_t text_utf8_get(const char *text, size_t available, uint32_t *code);

/* Returns the length written. */
size_t text_utf8_put(uint32_t code, char *text);

/* The value of a hex digit, or -1. */
int text_hex_value(char digit);

/* Names the character at `at` for a message: 'x', U+00A0, or the end. */
const char *text_name_character(const char *at, char name[static 24]);

/* Puts "line 3, column 7: " before the error's text. */
void text_locate(const char *text, const char *at, struct error *error);

#define text_refuse_at(text, at, error, ...)                                                                 \
    (error_set(error, __VA_ARGS__), text_locate(text, at, error), false)
#define TEXT_CHARACTER(at) text_name_character(at, (char[24]){0})

#endif
