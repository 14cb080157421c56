/* Converts the text of a value and stores it where its row of a table says. Private to this folder. */
#ifndef TEXT_FIELDS_STORE_H
#define TEXT_FIELDS_STORE_H

#include "text/fields/field.h"

#define TEXT_MAX_ROWS 96

/* A table with its groups unfolded. Each row's places count from its `base`. */
struct text_rows {
    struct text_row {
        const struct text_field *field;
        size_t base;
    } row[TEXT_MAX_ROWS];
    size_t count;
};

/* `fields` may be NULL. */
void text_rows_unfold(const struct text_field *fields, struct text_rows *rows);

/* Converts `text` and stores it as the field's value number `index`, which the caller has checked. */
enum text_outcome text_field_store(const struct text_field *field, const char *text, void *values,
                                   size_t index, struct error *error);

/* Records that `count` values came; if none did, stores the fallback. */
bool text_field_finish(const struct text_field *field, void *values, size_t count, struct error *error);

/* Writes the choices with `between` between them, and returns `text`. */
const char *text_join_choices(const char *const *choices, const char *between, char *text, size_t size);

#endif
