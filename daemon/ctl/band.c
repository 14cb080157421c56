#include "ctl/band.h"

#include "text/digits.h"
#include "text/escape.h"
#include "text/fields/field.h"

#include <string.h>

bool ctl_parse_band(const char *text, void *band, struct error *error)
{
    char start[16];
    int64_t first = -1, size = 0;
    size_t length = strcspn(text, ":");
    snprintf(start, sizeof start, "%.*s", (int)length, text);
    if (length >= sizeof start || !text[length] || !text_to_int64(start, &first) ||
        !text_to_int64(text + length + 1, &size) || first < 0 || first > NR_MAX_BWP_START || size < 1 ||
        size > NR_MAX_BWP_PRBS)
        return refuse(error, "\"%s\" is not START:SIZE, with a start of 0 to %d and a size of 1 to %d",
                      TEXT_SHOWN(text), NR_MAX_BWP_START, NR_MAX_BWP_PRBS);
    *(struct nr_band *)band = (struct nr_band){(uint16_t)first, (uint16_t)size};
    return true;
}
