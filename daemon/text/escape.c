#include "text/escape.h"

#include "text/utf8.h"

#include <string.h>

enum {
    PIECE_SIZE = 12
};

/* C1 controls, line separators, marks that reorder text, and what XML has no character for. */
static bool is_unsafe(uint32_t code)
{
    return (code >= 0x80 && code <= 0x9f) || code == 0x61c || code == 0x200e || code == 0x200f ||
           (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069) || code == 0xfffe ||
           code == 0xffff;
}

static const char *replacement(enum text_target target, uint32_t code)
{
    static const char *const replacements[][0x80] = {
        [TEXT_FOR_TERMINAL] = {0},
        [TEXT_FOR_XML] =
            {['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['"'] = "&quot;", ['\''] = "&#39;"},
        [TEXT_FOR_LABEL] = {['\\'] = "\\\\", ['"'] = "\\\"", ['\n'] = "\\n"},
    };
    return code < 0x80 ? replacements[target][code] : NULL;
}

/* Writes what stands for the first character of `text`, and returns the rest. */
static const char *escape_character(enum text_target target, const char *text, char piece[PIECE_SIZE])
{
    const char *backslash = target == TEXT_FOR_LABEL ? "\\\\" : "\\";
    uint32_t code;
    size_t length = text_utf8_get(text, TEXT_UTF8_MAX, &code);
    const char *replaced = replacement(target, code);
    if (replaced) {
        snprintf(piece, PIECE_SIZE, "%s", replaced);
    } else if (!length || code < ' ' || code == 0x7f) {
        snprintf(piece, PIECE_SIZE, "%sx%02x", backslash, (uint8_t)code);
    } else if (is_unsafe(code)) {
        snprintf(piece, PIECE_SIZE, "%su%04x", backslash, (uint16_t)code);
    } else {
        memcpy(piece, text, length);
        piece[length] = '\0';
    }
    return text + (length ? length : 1);
}

char *text_escape(enum text_target target, const char *text, char *buffer, size_t size)
{
    static const char ellipsis[] = "...";
    size_t used = 0, cut = 0;
    while (*text) {
        char piece[PIECE_SIZE];
        text = escape_character(target, text, piece);
        size_t length = strlen(piece);
        if (used + length >= size) {
            memcpy(buffer + cut, ellipsis, sizeof ellipsis);
            return buffer;
        }
        memcpy(buffer + used, piece, length + 1);
        used += length;
        if (used + sizeof ellipsis <= size)
            cut = used;
    }
    buffer[used] = '\0';
    return buffer;
}

void text_print_escaped(FILE *out, enum text_target target, const char *text)
{
    while (*text) {
        char piece[PIECE_SIZE];
        text = escape_character(target, text, piece);
        fputs(piece, out);
    }
}

bool text_is_utf8(const char *text)
{
    uint32_t code;
    for (size_t length = 1; length && *text; text += length)
        length = text_utf8_get(text, TEXT_UTF8_MAX, &code);
    return !*text;
}
