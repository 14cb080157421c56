/* Escapes text from users, so that it cannot act as markup or as a control sequence where it is written. */
#ifndef TEXT_ESCAPE_H
#define TEXT_ESCAPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* For every target, controls, marks that reorder text, and octets that are not UTF-8 become \xNN or \uNNNN.
 */
enum text_target {
    TEXT_FOR_TERMINAL, /* and logs: one line. Escaping twice changes nothing */
    TEXT_FOR_XML,      /* content and attribute values */
    TEXT_FOR_LABEL,    /* between the quotes of a Prometheus label */
};

/* Returns `buffer`, whose `size` is at least 4. What does not fit is cut between characters, and ends in
 * "...". */
char *text_escape(enum text_target target, const char *text, char *buffer, size_t size);

void text_print_escaped(FILE *out, enum text_target target, const char *text);

bool text_is_utf8(const char *text);

/* A user's word, short and safe enough for a message. Lives to the end of the enclosing block. */
#define TEXT_SHOWN(text) text_escape(TEXT_FOR_TERMINAL, (text), (char[72]){0}, 72)

#endif
