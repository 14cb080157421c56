/* Typed values out of a JSON document. Every error names the line and the path, but not the file. */
#ifndef TEXT_FIELDS_OBJECT_H
#define TEXT_FIELDS_OBJECT_H

#include "text/fields/field.h"
#include "text/json.h"

/* Reads `object` into the struct `values`. Refuses a member that the table lacks, naming the nearest. A
 * member that is absent or null takes its fallback, or is refused if required. A TEXT_LIST row reads an
 * array. */
bool text_read_object(const struct text_json *json, const cJSON *object, const struct text_field *fields,
                      void *values, struct error *error);

/* These read single values, for documents that a table cannot describe. Each refuses a `node` of another
 * type, or NULL. */
bool text_get_integer(const struct text_json *json, const cJSON *node, int64_t min, int64_t max,
                      int64_t *value, struct error *error);
bool text_get_id(const struct text_json *json, const cJSON *node, uint64_t *value, struct error *error);
bool text_get_real(const struct text_json *json, const cJSON *node, double min, double max, double *value,
                   struct error *error);
bool text_get_string(const struct text_json *json, const cJSON *node, const char **value,
                     struct error *error);
/* `choices` ends with NULL. A number stands for the word that spells it. */
bool text_get_choice(const struct text_json *json, const cJSON *node, const char *const *choices,
                     unsigned *index, struct error *error);
bool text_check_array(const struct text_json *json, const cJSON *node, size_t min_count, size_t max_count,
                      struct error *error);

#endif
