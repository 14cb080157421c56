#include "server/messages/notice.h"

void put_notice(struct wire_out *out, const struct notice *notice)
{
    uint8_t *message = put_begin(out, FIELD(DaemonFrame, notices));
    put_uint(out, FIELD(Notice, kind), notice->kind);
    put_nonzero(out, FIELD(Notice, code), notice->code);
    put_text(out, FIELD(Notice, text), notice->text);
    if (notice->subject.time)
        put_time(out, FIELD(Notice, time), *notice->subject.time);
    if (notice->subject.ue)
        put_uint(out, FIELD(Notice, ue), *notice->subject.ue);
    put_nonzero(out, FIELD(Notice, rnti), notice->subject.rnti);
    put_end(out, message);
}
