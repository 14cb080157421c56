#include "server/settings/format.h"

#include "text/fields/object.h"

enum {
    FORMAT = 1
};

bool settings_check_format(const struct text_json *json, struct error *error)
{
    const cJSON *node = cJSON_GetObjectItemCaseSensitive(json->root, "format");
    int64_t format = 1;
    if (node && !text_get_integer(json, node, 1, INT32_MAX, &format, error))
        return false;
    return format <= FORMAT ||
           refuse(error, "the file has format %d, of a newer release: csid " CSID_VERSION " opens format %d",
                  (int)format, FORMAT);
}
