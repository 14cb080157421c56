#include "text/utf8.h"

#include <stdio.h>

size_t text_utf8_get(const char *text, size_t available, uint32_t *code)
{
    static const uint32_t lowest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    uint8_t lead = (uint8_t)text[0];
    *code = lead;
    if (lead < 0x80)
        return 1;
    size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead >= 0xf8 || length > available)
        return 0;
    uint32_t value = lead & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if (!text_is_continuation(text[i]))
            return 0;
        value = value << 6 | ((uint8_t)text[i] & 0x3f);
    }
    if (value < lowest[length] || value > 0x10ffff || text_is_high_surrogate(value) ||
        text_is_low_surrogate(value))
        return 0;
    *code = value;
    return length;
}

size_t text_utf8_put(uint32_t code, char *text)
{
    static const uint8_t lead[] = {[1] = 0, [2] = 0xc0, [3] = 0xe0, [4] = 0xf0};
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        text[i] = (char)(0x80 | (code & 0x3f));
    text[0] = (char)(lead[length] | code);
    return length;
}

int text_hex_value(char digit)
{
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    int lower = digit | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

const char *text_name_character(const char *at, char name[static 24])
{
    uint32_t code;
    if (!*at)
        return "the end of the text";
    if (!text_utf8_get(at, TEXT_UTF8_MAX, &code))
        snprintf(name, 24, "octet 0x%02x", code);
    else if (code >= ' ' && code <= '~')
        snprintf(name, 24, code == '\'' ? "\"%c\"" : "'%c'", (int)code);
    else
        snprintf(name, 24, "U+%04X", code);
    return name;
}

void text_locate(const char *text, const char *at, struct error *error)
{
    size_t line = 1, column = 1;
    for (; text < at; text++) {
        line += *text == '\n';
        column = *text == '\n' ? 1 : column + !text_is_continuation(*text);
    }
    error_prefix(error, "line %zu, column %zu", line, column);
}
