/* A command line, read by a table of text/fields/field.h. */
#ifndef TEXT_FIELDS_OPTIONS_H
#define TEXT_FIELDS_OPTIONS_H

#include "text/fields/field.h"

#include <stdio.h>

enum text_outcome {
    TEXT_OPTIONS_READ,
    TEXT_OPTIONS_HELP,    /* --help or -h was given: nothing else was looked at */
    TEXT_OPTIONS_REFUSED, /* a number lies outside its range: exit status 1 */
    TEXT_OPTIONS_MISUSED, /* anything else is wrong: exit status 2 */
};

/* Reads `words`, which do not include the program's name, into the struct `values`. Takes `--name value` and
 * `--name=value`, arguments before, between and after options, and `--` to end the options. */
enum text_outcome text_options_read(const struct text_field *fields, int count, char *const *words,
                                    void *values, struct error *error);

/* All that --help and a manual page say about a program or one of its commands. */
struct text_usage {
    const char *name; /* "csid", "csictl decode" */
    const char *summary;
    const char *description; /* wrapped when printed; "\n" starts a paragraph. May be NULL */
    const char *examples;    /* one a line. May be NULL */
    const struct text_field *fields;
};

void text_print_synopsis(FILE *out, const struct text_usage *usage);
void text_print_help(FILE *out, const struct text_usage *usage);

/* The top of a manual page in roff, down to its NAME section. */
void text_print_manual_head(FILE *out, const struct text_usage *usage, int section);

/* The rest, in sections; or, for one command among several, as a subsection. */
void text_print_manual(FILE *out, const struct text_usage *usage, bool subsection);

/* Bash statements that fill COMPREPLY from $current and $previous. */
void text_print_completion(FILE *out, const struct text_field *fields);

#endif
