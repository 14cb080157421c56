#include "core/model/types.h"

#include <stdlib.h>
#include <string.h>

bool core_copy_bytes(struct core_bytes bytes, void **copy, struct error *error)
{
    *copy = NULL;
    if (bytes.size == 0)
        return true;
    *copy = malloc(bytes.size);
    if (!*copy)
        return refuse(error, "there is not enough memory");
    memcpy(*copy, bytes.data, bytes.size);
    return true;
}
