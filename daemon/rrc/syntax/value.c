#include "rrc/syntax/value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int rrc_type_find(const struct rrc_type *type, const char *name)
{
    for (uint32_t position = 0; position < type->count; position++)
        if (strcmp(rrc_type_name_at(type, position), name) == 0)
            return (int)position;
    return -1;
}

uint32_t rrc_position(const struct rrc_type *type, const char *name)
{
    int position = rrc_type_find(type, name);
    if (position < 0) {
        (void)fprintf(stderr, "bug: the RRC schema has no \"%s\" beside \"%s\"\n", name,
                      type->count > 0 ? rrc_type_name_at(type, 0) : "");
        abort();
    }
    return (uint32_t)position;
}

struct rrc_value rrc_get_named(struct rrc_value value, const char *name)
{
    return rrc_get_at(value, rrc_position(value.type, name));
}

const char *rrc_name(struct rrc_value value)
{
    int position = rrc_index(value);
    return position < 0 ? "" : rrc_type_name_at(value.type, (uint32_t)position);
}

int rrc_name_number(struct rrc_value value)
{
    const char *at = rrc_name(value);
    while (*at && (*at < '0' || *at > '9'))
        at++;
    int number = 0;
    for (; *at >= '0' && *at <= '9'; at++)
        number = number * 10 + (*at - '0');
    return number;
}
