#include "text/fields/store.h"

#include "text/digits.h"
#include "text/escape.h"
#include "text/nearest.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void unfold(const struct text_field *field, size_t base, struct text_rows *rows)
{
    for (; field && field->kind != TEXT_END; field++) {
        if (field->kind == TEXT_INLINE) {
            unfold(field->fields, base + field->value.offset, rows);
        } else {
            assert(rows->count < TEXT_MAX_ROWS);
            rows->row[rows->count++] = (struct text_row){field, base};
        }
    }
}

void text_rows_unfold(const struct text_field *fields, struct text_rows *rows)
{
    rows->count = 0;
    unfold(fields, 0, rows);
}

const char *text_join_choices(const char *const *choices, const char *between, char *text, size_t size)
{
    size_t used = 0;
    text[0] = '\0';
    for (size_t i = 0; choices[i] && used < size; i++)
        used += (size_t)snprintf(text + used, size - used, "%s%s", i ? between : "", choices[i]);
    if (used >= size)
        memcpy(text + size - sizeof "...", "...", sizeof "...");
    return text;
}

static void put_integer(void *to, size_t size, uint64_t value)
{
    union {
        uint8_t u8;
        uint16_t u16;
        uint32_t u32;
        uint64_t u64;
    } sized = {.u64 = value};
    if (size == 1)
        sized.u8 = (uint8_t)value;
    else if (size == 2)
        sized.u16 = (uint16_t)value;
    else if (size == 4)
        sized.u32 = (uint32_t)value;
    assert(size <= sizeof sized);
    memcpy(to, &sized, size);
}

#define misused(...) (error_set(__VA_ARGS__), TEXT_OPTIONS_MISUSED)

static enum text_outcome out_of_range(const struct text_field *field, const char *text, struct error *error)
{
    error_set(error, "%s is out of range: it must be from %.16g to %.16g", TEXT_SHOWN(text), field->min,
              field->max);
    return TEXT_OPTIONS_REFUSED;
}

static enum text_outcome store_integer(const struct text_field *field, const char *text, void *to,
                                       struct error *error)
{
    int64_t value;
    if (!text_to_int64(text, &value)) {
        double real;
        if (text_to_real(text, &real) && fabs(real) >= 0x1p63)
            return out_of_range(field, text, error);
        return misused(error, "\"%s\" is not an integer", TEXT_SHOWN(text));
    }
    if ((double)value < field->min || (double)value > field->max)
        return out_of_range(field, text, error);
    put_integer(to, field->value.size, (uint64_t)value);
    return TEXT_OPTIONS_READ;
}

static enum text_outcome store_real(const struct text_field *field, const char *text, void *to,
                                    struct error *error)
{
    double value;
    if (!text_to_real(text, &value) || (field->value.size == sizeof(float) && isinf((float)value)))
        return misused(error, "\"%s\" is not a finite number", TEXT_SHOWN(text));
    if ((field->min != 0 || field->max != 0) && (value < field->min || value > field->max))
        return out_of_range(field, text, error);
    if (field->value.size == sizeof(float))
        *(float *)to = (float)value;
    else if (field->value.size == sizeof(double))
        *(double *)to = value;
    return TEXT_OPTIONS_READ;
}

static enum text_outcome store_choice(const char *const *choices, const char *text, void *to, size_t size,
                                      struct error *error)
{
    struct text_nearest nearest = {.word = text};
    for (size_t i = 0; choices[i]; i++) {
        if (strcmp(choices[i], text) == 0) {
            put_integer(to, size, i);
            return TEXT_OPTIONS_READ;
        }
    }
    double number;
    for (size_t i = 0; choices[i] && !text_to_real(text, &number); i++)
        text_nearest_offer(&nearest, choices[i]);
    char list[140];
    return misused(error, "\"%s\" is not one of %s%s", TEXT_SHOWN(text),
                   text_join_choices(choices, ", ", list, sizeof list), text_nearest_hint(&nearest));
}

enum text_outcome text_field_store(const struct text_field *field, const char *text, void *values,
                                   size_t index, struct error *error)
{
    size_t size = field->value.size;
    void *to = (char *)values + field->value.offset + index * size;
    uint64_t id;
    switch (field->kind) {
    case TEXT_FLAG:
        return store_choice((const char *const[]){"false", "true", NULL}, text, to, size, error);
    case TEXT_INTEGER:
        return store_integer(field, text, to, error);
    case TEXT_REAL:
        return store_real(field, text, to, error);
    case TEXT_CHOICE:
        return store_choice(field->choices, text, to, size, error);
    case TEXT_ID:
        if (!text_to_uint64(text, &id))
            return misused(error, "\"%s\" is not an integer from 0 to %" PRIu64, TEXT_SHOWN(text),
                           UINT64_MAX);
        put_integer(to, size, id);
        return TEXT_OPTIONS_READ;
    case TEXT_CUSTOM:
        return field->parse(text, to, error) ? TEXT_OPTIONS_READ : TEXT_OPTIONS_MISUSED;
    default:
        assert(field->kind == TEXT_STRING && size <= sizeof text);
        memcpy(to, &text, size);
        return TEXT_OPTIONS_READ;
    }
}

bool text_field_finish(const struct text_field *field, void *values, size_t count, struct error *error)
{
    put_integer((char *)values + field->given.offset, field->given.size, count > 0);
    if (!count && field->fallback) {
        if (text_field_store(field, field->fallback, values, count++, error) != TEXT_OPTIONS_READ)
            return refuse_in(error, "the default of %s", field->name);
    }
    put_integer((char *)values + field->count.offset, field->count.size, count);
    return true;
}
