/* Writers for the small messages that many others hold. Like every `put_` function of this folder, each
 * writes one whole message as `field` of the message that is open in `out`. */
#ifndef SERVER_SERVICE_PUT_H
#define SERVER_SERVICE_PUT_H

#include "core/core.h"
#include "csid/v1/common.pb-c.h"
#include "wire/out.h"

enum {
    SERVICE_TEXT_SIZE = 2 * sizeof(struct error) /* of an escaped text, with its closing zero */
};

static inline void put_time(struct wire_out *out, struct wire_sized_field field, struct core_time time)
{
    put_sfn_slot(out, field, time.cell, time.sfn, time.slot);
}

/* A Time, from a cell's count of slots. */
void put_slot(struct wire_out *out, struct wire_sized_field field, const struct core *core, uint32_t cell_id,
              int64_t slot);

static inline void put_band(struct wire_out *restrict out, struct wire_sized_field field, unsigned start,
                            unsigned size)
{
    uint8_t *band = put_begin(out, field);
    put_uint(out, FIELD(Band, start), start);
    put_uint(out, FIELD(Band, size), size);
    put_end(out, band);
}

/* A string that is valid UTF-8 on one line, whatever of a peer's the text quotes. */
void put_text(struct wire_out *out, struct wire_sized_field field, const char *text);

void put_error(struct wire_out *out, struct wire_sized_field field, Csid__V1__Error__Code code,
               const char *text);

#endif
