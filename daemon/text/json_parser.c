#include "text/json_parser.h"

#include "text/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NUMBER = 60
};

struct scan {
    const char *text, *at;
    char *name, *string; /* the latest of each, unescaped; either buffer is as long as the text */
    cJSON *root;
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

static bool skip_space(struct scan *scan)
{
    for (;;) {
        const char *end = scan->at + strspn(scan->at, " \t\n");
        if (scan->at[0] == '/' && scan->at[1] == '/')
            end = strchrnul(scan->at, '\n');
        if (scan->at[0] == '/' && scan->at[1] == '*') {
            end = strstr(scan->at + 2, "*/");
            if (!end)
                return refuse_here(scan, "this comment is never closed");
            end += 2;
        }
        if (end == scan->at)
            return true;
        for (; scan->at < end; scan->at++)
            scan->line += *scan->at == '\n';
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

/* Appends the escaped character at `*out`. */
static bool scan_escape(struct scan *scan, char **out)
{
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = strchrnul(letters, scan->at[1]);
    uint32_t unit, low = 0;
    if (*letter) {
        *(*out)++ = meanings[letter - letters];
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
    *out += text_utf8_put(high ? 0x10000 + ((unit & 0x3ff) << 10 | (low & 0x3ff)) : unit, *out);
    scan->at += high ? 12 : 6;
    return true;
}

static bool scan_string(struct scan *scan, char *out)
{
    const char *start = scan->at++;
    while (*scan->at != '"') {
        if (!*scan->at || *scan->at == '\n')
            return text_refuse_at(scan->text, start, scan->error, "this string is not closed on its line");
        if ((uint8_t)*scan->at < ' ')
            return refuse_here(scan, "a string may hold %s only as an escape", TEXT_CHARACTER(scan->at));
        if (*scan->at != '\\')
            *out++ = *scan->at++;
        else if (!scan_escape(scan, &out))
            return false;
    }
    *out = '\0';
    scan->at++;
    return true;
}

static bool set_text(struct scan *scan, cJSON *node, const char *text, size_t length)
{
    node->valuestring = cJSON_malloc(length + 1);
    if (!node->valuestring)
        return refuse(scan->error, "out of memory");
    *(char *)mempcpy(node->valuestring, text, length) = '\0';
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

static bool scan_number(struct scan *scan, cJSON *node)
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
    node->type = cJSON_Number;
    cJSON_SetNumberHelper(node, strtod(start, NULL));
    if (scan->at - start > LONGEST_NUMBER || (exponent && isinf(node->valuedouble)))
        return text_refuse_at(scan->text, start, scan->error, "this number is too long or too large");
    /* A double may have rounded so large a number. */
    return fabs(node->valuedouble) < 0x1p53 || set_text(scan, node, start, (size_t)(scan->at - start));
}

static bool scan_literal(struct scan *scan, const char *literal)
{
    if (strncmp(scan->at, literal, strlen(literal)) != 0)
        return false;
    scan->at += strlen(literal);
    return true;
}

/* Adds a null to `parent`, or makes it the root. The caller then gives it its type and value. */
static bool add_node(struct scan *scan, cJSON *parent, uint32_t line, cJSON **node)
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
    *node = cJSON_CreateNull();
    if (!parent)
        scan->root = *node;
    if (!*node || (cJSON_IsArray(parent) && !cJSON_AddItemToArray(parent, *node)) ||
        (cJSON_IsObject(parent) && !cJSON_AddItemToObject(parent, scan->name, *node))) {
        cJSON_Delete(*node);
        return refuse(scan->error, "out of memory");
    }
    scan->origins[scan->count++] = (struct text_json_origin){*node, line};
    scan->origins[scan->count] = (struct text_json_origin){0};
    return true;
}

static bool scan_name(struct scan *scan)
{
    if (*scan->at != '"')
        return expected(scan, "a member's name in double quotes, or '}'");
    if (!scan_string(scan, scan->name) || !skip_space(scan))
        return false;
    return (scan_literal(scan, ":") || expected(scan, "':'")) && skip_space(scan);
}

static bool scan_value(struct scan *scan, cJSON *parent, uint32_t line, unsigned depth);

static bool scan_container(struct scan *scan, cJSON *node, unsigned depth)
{
    if (depth == TEXT_JSON_MAX_DEPTH)
        return refuse_here(scan, "nested deeper than the limit of %d levels", TEXT_JSON_MAX_DEPTH);
    bool object = *scan->at++ == '{';
    node->type = object ? cJSON_Object : cJSON_Array;
    char closing = object ? '}' : ']';
    if (!skip_space(scan))
        return false;
    while (*scan->at != closing) {
        uint32_t line = scan->line;
        if ((object && !scan_name(scan)) || !scan_value(scan, node, line, depth + 1) || !skip_space(scan))
            return false;
        if (*scan->at == closing)
            break;
        if (*scan->at != ',')
            return expected(scan, object ? "',' or '}'" : "',' or ']'");
        scan->at++;
        if (!skip_space(scan))
            return false;
    }
    scan->at++;
    return true;
}

static bool scan_value(struct scan *scan, cJSON *parent, uint32_t line, unsigned depth)
{
    cJSON *node;
    if (!add_node(scan, parent, line, &node))
        return false;
    if (*scan->at == '{' || *scan->at == '[')
        return scan_container(scan, node, depth);
    if (*scan->at == '-' || is_digit(*scan->at))
        return scan_number(scan, node);
    if (*scan->at == '"') {
        node->type = cJSON_String;
        return scan_string(scan, scan->string) && set_text(scan, node, scan->string, strlen(scan->string));
    }
    node->type = scan_literal(scan, "true")    ? cJSON_True
                 : scan_literal(scan, "false") ? cJSON_False
                 : scan_literal(scan, "null")  ? cJSON_NULL
                                               : cJSON_Invalid;
    return node->type != cJSON_Invalid || expected(scan, "a JSON value");
}

bool text_json_build(const char *text, cJSON **root, struct text_json_origin **origins, struct error *error)
{
    size_t size = strlen(text) + 1;
    struct scan scan = {
        .text = text, .at = text, .name = malloc(size), .string = malloc(size), .line = 1, .error = error};
    bool good = ((scan.name && scan.string) || refuse(error, "out of memory")) && skip_space(&scan) &&
                (*scan.at || refuse(error, "the input is empty: it holds no JSON value")) &&
                scan_value(&scan, NULL, scan.line, 0) && skip_space(&scan) &&
                (!*scan.at || expected(&scan, "nothing after the JSON value"));
    free(scan.name);
    free(scan.string);
    *root = scan.root;
    *origins = scan.origins;
    return good;
}
