/* Writers for the small messages that many others contain.
 *
 * Every `put_` function of this folder writes one whole message as `field` of the message that is open in
 * `out`. One that takes a call may fail it, and what it wrote is then incomplete. */
#ifndef SERVER_MESSAGES_COMMON_H
#define SERVER_MESSAGES_COMMON_H

#include "csid/v1/common.pb-c.h"
#include "nr/signalling/mac_ce.h"
#include "server/model/parameters.h"
#include "wire/out.h"

static inline void put_time(struct wire_out *out, struct wire_sized_field field, struct core_time time)
{
    put_sfn_slot(out, field, time.cell, time.sfn, time.slot);
}

static inline void put_band(struct wire_out *restrict out, struct wire_sized_field field, unsigned start,
                            unsigned size)
{
    uint8_t *band = put_begin(out, field);
    put_uint(out, FIELD(Band, start), start);
    put_uint(out, FIELD(Band, size), size);
    put_end(out, band);
}

/* A Time, from a slot on the cell's unwrapped time line. */
void put_slot(struct wire_out *out, struct wire_sized_field field, const struct core *core, uint32_t cell_id,
              int64_t slot);

/* A string, escaped into one line of valid UTF-8: the text may quote what a client sent. */
void put_text(struct wire_out *out, struct wire_sized_field field, const char *text);

void put_error(struct wire_out *out, struct wire_sized_field field, Csid__V1__Error__Code code,
               const char *text);
void put_mac_ce(struct wire_out *out, struct wire_sized_field field, const struct nr_mac_ce *ce);

#endif
