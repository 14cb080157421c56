#include "wire/varint.h"

struct wire_varint wire_long_varint(struct wire_span span)
{
    uint64_t value = 0;
    for (size_t i = 0; i < WIRE_MAX_VARINT && i < wire_left(span); i++) {
        value |= (uint64_t)(span.at[i] & 0x7f) << 7 * i;
        if (span.at[i] < 0x80)
            return (struct wire_varint){value, i + 1};
    }
    return (struct wire_varint){0};
}
