#include "server/call/call.h"

#include "text/escape.h"

#include <inttypes.h>
#include <stdarg.h>

_Static_assert((int)CORE_INVALID == CODE(INVALID) && (int)CORE_NOT_FOUND == CODE(NOT_FOUND) &&
                   (int)CORE_EXISTS == CODE(EXISTS) && (int)CORE_CONFLICT == CODE(CONFLICT) &&
                   (int)CORE_LIMIT == CODE(LIMIT),
               "the core's statuses are the protocol's codes");

void call_fail(struct call *call, Csid__V1__Error__Code code, const char *format, ...)
{
    if (!call_good(call))
        return;
    call->code = code;
    va_list arguments;
    va_start(arguments, format);
    error_vset(&call->error, format, arguments);
    va_end(arguments);
}

const struct core_ue_status *call_find_ue(struct call *call, uint64_t ue_id)
{
    struct core_ue_status *ue = call_alloc(call, 1, sizeof *ue);
    return TRY_CORE(call, core_ue_status(call->service->core, ue_id, ue, &call->error)) ? ue : NULL;
}

const struct core_ue_status *call_find_nr_ue(struct call *call, uint64_t ue_id)
{
    const struct core_ue_status *ue = call_find_ue(call, ue_id);
    if (!ue || ue->state)
        return ue;
    call_fail(call, CODE(UNSUPPORTED), "UE %" PRIu64 " is on an LTE cell, which has only periodic reports",
              ue_id);
    return NULL;
}

const struct core_serving_status *call_find_serving_cell(struct call *call, const struct core_ue_status *ue,
                                                         uint32_t cell_id)
{
    for (unsigned i = 0; i < ue->cell_count; i++)
        if (ue->cells[i].cell_id == cell_id)
            return &ue->cells[i];
    call_fail(call, CODE(NOT_FOUND), "UE %" PRIu64 " is not served by cell %u", ue->id, cell_id);
    return NULL;
}

static void add_warning(void *context, const char *text)
{
    struct call *call = context;
    struct reply *reply = call->reply;
    if (reply->warning_count > CALL_MAX_WARNINGS)
        return;
    char *copy = reply->warning_count < CALL_MAX_WARNINGS
                     ? wire_alloc(&call->service->scratch, SERVICE_TEXT_SIZE)
                     : NULL;
    reply->warnings[reply->warning_count++] =
        copy ? text_escape(TEXT_FOR_TERMINAL, text, copy, SERVICE_TEXT_SIZE)
             : "further warnings are left out";
}

struct warnings call_warnings(struct call *call)
{
    return (struct warnings){add_warning, call};
}

static void fail_for_memory(struct call *call)
{
    call_fail(call, CODE(LIMIT), "serving it takes more than csid's %zu octets of scratch memory",
              call->service->scratch.size);
}

void *call_alloc(struct call *call, size_t count, size_t item_size)
{
    void *memory = wire_alloc_array(&call->service->scratch, count, item_size);
    if (!memory)
        fail_for_memory(call);
    return memory;
}

ProtobufCBinaryData call_pack(struct call *call, const void *message)
{
    ProtobufCBinaryData packed = wire_pack(&call->service->scratch, message);
    if (!packed.data)
        fail_for_memory(call);
    return packed;
}
