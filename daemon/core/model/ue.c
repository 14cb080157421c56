#include "core/model/ue.h"

#include <stdarg.h>
#include <stdio.h>

void core_notify(struct core *core, enum core_notice_kind kind, struct core_time time,
                 const struct core_ue *ue, uint32_t rnti, const char *format, ...)
{
    if (!core->sink.notice)
        return;
    char text[sizeof(struct error) + 64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct core_notice notice = {kind, time, ue != NULL, ue ? ue->id : 0, ue ? ue->rnti : rnti, text};
    core->sink.notice(core->sink.context, &notice);
}
