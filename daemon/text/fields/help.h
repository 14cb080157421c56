/* --help, manual pages and shell completion, printed from a table of text/fields/field.h. */
#ifndef TEXT_FIELDS_HELP_H
#define TEXT_FIELDS_HELP_H

#include "text/fields/field.h"

#include <stdio.h>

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

/* The sections of a manual page that follow NAME; or, for one command among several, one subsection. */
void text_print_manual(FILE *out, const struct text_usage *usage, bool subsection);

/* Bash statements that fill COMPREPLY from $current and $previous. */
void text_print_completion(FILE *out, const struct text_field *fields);

#endif
