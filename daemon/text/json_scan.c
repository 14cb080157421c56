#include "text/json_scan.h"

#include "text/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NUMBER = 60 /* cJSON reads no more than 63 characters of one */
};

struct scan {
    char *text, *at;
    uint32_t line;
    struct text_json_origin *origins;
    size_t count, capacity;
    struct error *error;
};

#define refuse_here(scan, ...) text_refuse_at((scan)->text, (scan)->at, (scan)->error, __VA_ARGS__)

static bool expected(struct scan *scan, const char *what)
{
    return refuse_here(scan, "expected %s, found %s", what, TEXT_CHARACTER(scan->at));
}

static bool blank_comment(struct scan *scan)
{
    bool block = scan->at[1] == '*';
    char *end = block ? strstr(scan->at + 2, "*/") : strchrnul(scan->at, '\n');
    if (!end)
        return refuse_here(scan, "this comment is never closed");
    for (char *at = scan->at; at < end + (block ? 2 : 0); at++)
        if (*at != '\n')
            *at = ' ';
    return true;
}

static bool skip_space(struct scan *scan)
{
    for (;; scan->at++) {
        if (scan->at[0] == '/' && (scan->at[1] == '/' || scan->at[1] == '*') && !blank_comment(scan))
            return false;
        if (*scan->at == '\n')
            scan->line++;
        else if (*scan->at != ' ' && *scan->at != '\t')
            return true;
    }
}

static bool read_code_unit(const char *at, uint32_t *unit)
{
    if (at[0] != '\\' || at[1] != 'u')
        return false;
    *unit = 0;
    for (int i = 2; i < 6; i++) {
        int digit = text_hex_value(at[i]);
        if (digit < 0)
            return false;
        *unit = *unit << 4 | (uint32_t)digit;
    }
    return true;
}

static bool scan_escape(struct scan *scan)
{
    uint32_t unit, low;
    if (scan->at[1] && strchr("\"\\/bfnrt", scan->at[1])) {
        scan->at += 2;
        return true;
    }
    if (!read_code_unit(scan->at, &unit))
        return refuse_here(scan, "not a JSON escape: a backslash itself is written \\\\");
    if (!unit)
        return refuse_here(scan, "a string may not hold \\u0000");
    bool high = text_is_high_surrogate(unit);
    if (high ? !read_code_unit(scan->at + 6, &low) || !text_is_low_surrogate(low)
             : text_is_low_surrogate(unit))
        return refuse_here(scan, "\\u%04x is half a surrogate pair", unit);
    scan->at += high ? 12 : 6;
    return true;
}

static bool scan_string(struct scan *scan)
{
    const char *start = scan->at++;
    while (*scan->at != '"') {
        if (!*scan->at || *scan->at == '\n')
            return text_refuse_at(scan->text, start, scan->error, "this string is not closed on its line");
        if ((uint8_t)*scan->at < ' ')
            return refuse_here(scan, "a string may hold %s only as an escape", TEXT_CHARACTER(scan->at));
        if (*scan->at != '\\')
            scan->at++;
        else if (!scan_escape(scan))
            return false;
    }
    scan->at++;
    return true;
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool scan_digits(struct scan *scan)
{
    if (!is_digit(*scan->at))
        return expected(scan, "a digit");
    while (is_digit(*scan->at))
        scan->at++;
    return true;
}

static bool scan_number(struct scan *scan)
{
    const char *start = scan->at;
    scan->at += *scan->at == '-';
    if (scan->at[0] == '0' && (is_digit(scan->at[1]) || scan->at[1] == 'x'))
        return refuse_here(scan, "a JSON number is decimal, with no leading zero");
    if (!scan_digits(scan))
        return false;
    if (*scan->at == '.') {
        scan->at++;
        if (!scan_digits(scan))
            return false;
    }
    bool exponent = *scan->at == 'e' || *scan->at == 'E';
    if (exponent) {
        scan->at += scan->at[1] == '+' || scan->at[1] == '-' ? 2 : 1;
        if (!scan_digits(scan))
            return false;
    }
    if (scan->at - start > LONGEST_NUMBER || (exponent && isinf(strtod(start, NULL))))
        return text_refuse_at(scan->text, start, scan->error, "this number is too long or too large");
    return true;
}

static bool scan_literal(struct scan *scan, const char *literal)
{
    if (strncmp(scan->at, literal, strlen(literal)) != 0)
        return false;
    scan->at += strlen(literal);
    return true;
}

static bool note_origin(struct scan *scan, uint32_t line)
{
    if (scan->count == TEXT_JSON_MAX_VALUES)
        return refuse_here(scan, "more than the limit of %d values", TEXT_JSON_MAX_VALUES);
    if (scan->count + 1 >= scan->capacity) {
        scan->capacity = 2 * scan->capacity + 256;
        struct text_json_origin *origins = realloc(scan->origins, scan->capacity * sizeof *origins);
        if (!origins)
            return refuse(scan->error, "out of memory");
        scan->origins = origins;
    }
    scan->origins[scan->count++] = (struct text_json_origin){NULL, (uint32_t)(scan->at - scan->text), line};
    scan->origins[scan->count] = (struct text_json_origin){0};
    return true;
}

static bool scan_name(struct scan *scan)
{
    if (*scan->at != '"')
        return expected(scan, "a member's name in double quotes, or '}'");
    if (!scan_string(scan) || !skip_space(scan))
        return false;
    return (scan_literal(scan, ":") || expected(scan, "':'")) && skip_space(scan);
}

static bool scan_value(struct scan *scan, uint32_t line, unsigned depth);

static bool scan_container(struct scan *scan, unsigned depth)
{
    if (depth == TEXT_JSON_MAX_DEPTH)
        return refuse_here(scan, "nested deeper than the limit of %d levels", TEXT_JSON_MAX_DEPTH);
    bool object = *scan->at++ == '{';
    char closing = object ? '}' : ']';
    if (!skip_space(scan))
        return false;
    while (*scan->at != closing) {
        uint32_t line = scan->line;
        if ((object && !scan_name(scan)) || !scan_value(scan, line, depth + 1) || !skip_space(scan))
            return false;
        if (*scan->at == closing)
            break;
        if (*scan->at != ',')
            return expected(scan, object ? "',' or '}'" : "',' or ']'");
        char *comma = scan->at++;
        if (!skip_space(scan))
            return false;
        if (*scan->at == closing)
            *comma = ' ';
    }
    scan->at++;
    return true;
}

static bool scan_value(struct scan *scan, uint32_t line, unsigned depth)
{
    if (!note_origin(scan, line))
        return false;
    if (*scan->at == '{' || *scan->at == '[')
        return scan_container(scan, depth);
    if (*scan->at == '"')
        return scan_string(scan);
    if (*scan->at == '-' || is_digit(*scan->at))
        return scan_number(scan);
    return scan_literal(scan, "true") || scan_literal(scan, "false") || scan_literal(scan, "null") ||
           expected(scan, "a JSON value");
}

bool text_json_scan(char *text, struct text_json_origin **origins, struct error *error)
{
    struct scan scan = {.text = text, .at = text, .line = 1, .error = error};
    bool good = skip_space(&scan) &&
                (*scan.at || refuse(error, "the input is empty: it holds no JSON value")) &&
                scan_value(&scan, scan.line, 0) && skip_space(&scan) &&
                (!*scan.at || expected(&scan, "nothing after the JSON value"));
    *origins = scan.origins;
    return good;
}
