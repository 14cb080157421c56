#include "rrc/syntax/value.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int rrc_type_find(const struct rrc_type *type, const char *name)
{
    for (uint32_t index = 0; index < type->count; index++)
        if (strcmp(rrc_type_name_at(type, index), name) == 0)
            return (int)index;
    return -1;
}

uint32_t rrc_index_of(const struct rrc_type *type, const char *name)
{
    int index = rrc_type_find(type, name);
    if (index < 0) {
        (void)fprintf(stderr, "bug: the RRC schema has no \"%s\" beside \"%s\"\n", name,
                      type->count > 0 ? rrc_type_name_at(type, 0) : "");
        abort();
    }
    return (uint32_t)index;
}

const char *rrc_name(struct rrc_value value)
{
    int index = rrc_index(value);
    return index < 0 ? "" : rrc_type_name_at(value.type, (uint32_t)index);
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
