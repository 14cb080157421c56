#include "server/messages/common.h"

#include "core/slot.h"
#include "nr/signalling/mac_ce.h"
#include "text/escape.h"

void put_slot(struct wire_out *out, struct wire_sized_field field, const struct core *core, uint32_t cell_id,
              int64_t slot)
{
    put_time(out, field, core_wrap(core, cell_id, slot));
}

void put_text(struct wire_out *out, struct wire_sized_field field, const char *text)
{
    char escaped[SERVICE_TEXT_SIZE];
    put_string(out, field, text_escape(TEXT_FOR_TERMINAL, text, escaped, sizeof escaped));
}

void put_error(struct wire_out *out, struct wire_sized_field field, Csid__V1__Error__Code code,
               const char *text)
{
    uint8_t *error = put_begin(out, field);
    put_uint(out, FIELD(Error, code), code);
    put_text(out, FIELD(Error, text), text);
    put_end(out, error);
}

void put_mac_ce(struct wire_out *out, struct wire_sized_field field, const struct nr_mac_ce *ce)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(MacCe, lcid), ce->lcid);
    put_bytes(out, FIELD(MacCe, payload), ce->payload, ce->length);
    put_end(out, message);
}
