/* Settings declared once, in a table. The same rows describe command-line options (text/fields/options.h) and
 * the members of a JSON object (text/fields/object.h), and say where in a struct each value is stored:
 *
 *     static const struct text_field fields[] = {
 *         {"CONFIG", TEXT_STRING, TEXT_AT(struct job, path), .positional = true, .required = true},
 *         {"layers", TEXT_INTEGER, TEXT_AT(struct job, layers), .min = 1, .max = 8, .fallback = "1"},
 *         {"report", TEXT_INTEGER, TEXT_LIST(struct job, ids, id_count), .max = 47, .value_name = "ID"},
 *         {"to", TEXT_CHOICE, TEXT_AT(struct job, form), TEXT_CHOICES("jer", "uper")},
 *         {TEXT_GROUP(struct job, carrier, carrier_fields)},
 *         {0},
 *     };
 */
#ifndef TEXT_FIELDS_FIELD_H
#define TEXT_FIELDS_FIELD_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum text_kind {
    TEXT_END,     /* closes a table */
    TEXT_FLAG,    /* bool */
    TEXT_INTEGER, /* any integer type, from `min` to `max`; decimal, or hex after 0x */
    TEXT_ID,      /* uint64_t over its whole range; in JSON a number or a string */
    TEXT_REAL,    /* float or double: finite, and from `min` to `max` unless both are 0 */
    TEXT_CHOICE,  /* any integer or enum type: the index of the word in `choices` */
    TEXT_STRING,  /* const char *, pointing into argv or the JSON document */
    TEXT_CUSTOM,  /* a string that `parse` turns into any type */
    TEXT_NODE,    /* JSON only: const cJSON *, for the caller to read further */
    TEXT_OBJECT,  /* JSON only: a nested object, read by the table `fields` into a nested struct */
    TEXT_INLINE,  /* the rows of `fields`, as if they stood here, stored in a nested struct: see TEXT_GROUP */
};

/* Where a value lies in its struct. A size of 0 means nowhere. */
struct text_place {
    size_t offset, size;
};

struct text_field {
    const char *name; /* an option without its dashes, an argument in capitals, or a JSON member */
    enum text_kind kind;
    struct text_place value;
    struct text_place count; /* a repeated option or a JSON array: how many came */
    size_t capacity;         /* and how many may */
    struct text_place given; /* set to whether it came */
    bool required;
    bool positional; /* taken by its position on the command line; only the last may be a list */
    double min, max;
    const char *const *choices; /* ends with NULL */
    bool (*parse)(const char *text, void *value, struct error *error);
    const struct text_field *fields;
    const char *fallback;   /* the default, as a user would type it; without one the struct keeps its value */
    const char *value_name; /* for help: "ID", "START:SIZE". Optional */
    const char *help;       /* a phrase without a full stop; the range, choices and default are appended */
};

#define TEXT_PLACE(type, member)                                                                             \
    {                                                                                                        \
        offsetof(type, member), sizeof(__typeof__(((type *)0)->member))                                      \
    }
#define TEXT_AT(type, member) .value = TEXT_PLACE(type, member)
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a member's name */
#define TEXT_LIST(type, array, counter)                                                                      \
    .value = TEXT_PLACE(type, array[0]), .count = TEXT_PLACE(type, counter),                                 \
    .capacity = sizeof(((type *)0)->array) / sizeof(__typeof__(((type *)0)->array[0]))
/* NOLINTEND(bugprone-macro-parentheses) */
#define TEXT_GIVEN(type, member) .given = TEXT_PLACE(type, member)
#define TEXT_CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL}) /* at file scope only */
#define TEXT_GROUP(type, member, table)                                                                      \
    .name = "", .kind = TEXT_INLINE, TEXT_AT(type, member), .fields = (table)

/* The result of reading a command line, or one value. */
enum text_outcome {
    TEXT_OPTIONS_READ,
    TEXT_OPTIONS_HELP,    /* --help or -h was given: nothing else was looked at */
    TEXT_OPTIONS_REFUSED, /* a number lies outside its range: exit status 1 */
    TEXT_OPTIONS_MISUSED, /* anything else is wrong: exit status 2 */
};

#endif
