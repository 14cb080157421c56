#include "text/fields/options.h"

#include "text/escape.h"
#include "text/fields/store.h"
#include "text/nearest.h"

#include <ctype.h>
#include <string.h>

struct parser {
    struct text_rows rows;
    size_t seen[TEXT_MAX_ROWS];
    char *const *next, *const *end;
    char *values;
    struct error *error;
};

#define misused(parser, ...) (error_set((parser)->error, __VA_ARGS__), TEXT_OPTIONS_MISUSED)

static const char *dashes(const struct text_field *field)
{
    return field->positional ? "" : "--";
}

static bool is_full(const struct parser *parser, size_t row)
{
    size_t capacity = parser->rows.row[row].field->capacity;
    return parser->seen[row] == (capacity ? capacity : 1);
}

static enum text_outcome take(struct parser *parser, size_t row, const char *text)
{
    const struct text_field *field = parser->rows.row[row].field;
    if (is_full(parser, row) && field->capacity)
        return misused(parser, "%s%s may be given at most %zu times", dashes(field), field->name,
                       field->capacity);
    if (is_full(parser, row) && field->kind == TEXT_FLAG)
        return TEXT_OPTIONS_READ;
    if (is_full(parser, row))
        return misused(parser, "--%s is given twice", field->name);
    enum text_outcome outcome = text_field_store(field, text, parser->values + parser->rows.row[row].base,
                                                 parser->seen[row]++, parser->error);
    if (outcome != TEXT_OPTIONS_READ)
        error_prefix(parser->error, "%s%s", dashes(field), field->name);
    return outcome;
}

static enum text_outcome read_argument(struct parser *parser, const char *word)
{
    for (size_t row = 0; row < parser->rows.count; row++) {
        const struct text_field *field = parser->rows.row[row].field;
        if (field->positional && (field->capacity || !is_full(parser, row)))
            return take(parser, row, word);
    }
    return misused(parser, "unexpected argument \"%s\"", TEXT_SHOWN(word));
}

static enum text_outcome unknown_option(struct parser *parser, const char *word)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    struct text_nearest nearest = {.word = name + strspn(name, "-")};
    text_nearest_offer(&nearest, "help");
    for (size_t row = 0; row < parser->rows.count; row++)
        if (!parser->rows.row[row].field->positional)
            text_nearest_offer(&nearest, parser->rows.row[row].field->name);
    if (nearest.name)
        return misused(parser, "unknown option %s; did you mean --%s?", TEXT_SHOWN(name), nearest.name);
    return misused(parser, "unknown option %s", TEXT_SHOWN(name));
}

static bool starts_option(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

static enum text_outcome read_option(struct parser *parser, const char *word)
{
    const char *name = word + 2, *equals = strchrnul(name, '=');
    size_t length = (size_t)(equals - name);
    for (size_t row = 0; row < parser->rows.count; row++) {
        const struct text_field *field = parser->rows.row[row].field;
        if (field->positional || strncmp(field->name, name, length) != 0 || field->name[length])
            continue;
        if (field->kind == TEXT_FLAG && *equals)
            return misused(parser, "--%s takes no value", field->name);
        if (field->kind == TEXT_FLAG)
            return take(parser, row, "true");
        if (*equals)
            return take(parser, row, equals + 1);
        if (parser->next == parser->end || starts_option(*parser->next))
            return misused(parser, "--%s needs a value", field->name);
        return take(parser, row, *parser->next++);
    }
    return unknown_option(parser, word);
}

static enum text_outcome finish(struct parser *parser)
{
    for (size_t row = 0; row < parser->rows.count; row++) {
        const struct text_field *field = parser->rows.row[row].field;
        if (field->required && !parser->seen[row])
            return misused(parser, "%s%s is required", dashes(field), field->name);
        if (!text_field_finish(field, parser->values + parser->rows.row[row].base, parser->seen[row],
                               parser->error))
            return TEXT_OPTIONS_MISUSED;
    }
    return TEXT_OPTIONS_READ;
}

enum text_outcome text_options_read(const struct text_field *fields, int count, char *const *words,
                                    void *values, struct error *error)
{
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0)
            return TEXT_OPTIONS_HELP;

    struct parser parser = {.next = words, .end = words + count, .values = values, .error = error};
    text_rows_unfold(fields, &parser.rows);
    bool options_ended = false;
    enum text_outcome outcome = TEXT_OPTIONS_READ;
    while (parser.next < parser.end && outcome == TEXT_OPTIONS_READ) {
        const char *word = *parser.next++;
        /* "-" is standard input, and "-3" a number. */
        if (options_ended || word[0] != '-' || !word[1] || isdigit((unsigned char)word[1]))
            outcome = read_argument(&parser, word);
        else if (strcmp(word, "--") == 0)
            options_ended = true;
        else
            outcome = starts_option(word) ? read_option(&parser, word) : unknown_option(&parser, word);
    }
    return outcome == TEXT_OPTIONS_READ ? finish(&parser) : outcome;
}
