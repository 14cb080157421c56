/* A command line, read by a table of text/fields/field.h. */
#ifndef TEXT_FIELDS_OPTIONS_H
#define TEXT_FIELDS_OPTIONS_H

#include "text/fields/field.h"

#include <stdio.h>

/* Reads `words`, which do not include the program's name, into the struct `values`. Takes `--name value` and
 * `--name=value`, arguments before, between and after options, and `--` to end the options. */
enum text_outcome text_options_read(const struct text_field *fields, int count, char *const *words,
                                    void *values, struct error *error);

#endif
