#include "rrc/compile/build.h"

static bool is_new(struct rrc_warned *warned, unsigned id, const char *text)
{
    uint64_t hash = (uint64_t)id << 32;
    for (; *text; text++)
        hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001b3);
    for (size_t i = 0; i < warned->count && i < RRC_REMEMBERED_WARNINGS; i++)
        if (warned->hashes[i] == hash)
            return false;
    warned->hashes[warned->count++ % RRC_REMEMBERED_WARNINGS] = hash;
    return true;
}

void rrc_name_objects(const struct rrc_build *build, struct error *message)
{
    if (build->object.kind)
        error_prefix(message, "%s %u", build->object.kind, build->object.id);
    if (build->trigger.kind)
        error_prefix(message, "%s %u", build->trigger.kind, build->trigger.id);
}

void rrc_warn(const struct rrc_build *build, const char *format, ...)
{
    if (!build->warnings)
        return;
    struct error message;
    va_list arguments;
    va_start(arguments, format);
    error_vset(&message, format, arguments);
    va_end(arguments);
    if (build->object.kind && !is_new(build->warned, build->object.id, message.text))
        return;
    rrc_name_objects(build, &message);
    warning(build->warnings, "%s", message.text);
}

void rrc_refuse_later(struct rrc_build *build)
{
    if (build->fault.text[0])
        return;
    build->fault = *build->error;
    rrc_name_objects(build, &build->fault);
}

static void lack_memory(struct rrc_build *build)
{
    build->out_of_memory = true;
    error_set(build->error, "out of memory");
}

const void *rrc_keep(struct rrc_build *build, const void *bytes, size_t size)
{
    const void *piece = rrc_pool_keep(build->pool, &build->references, bytes, size);
    if (!piece)
        lack_memory(build);
    return piece;
}

void *rrc_scratch(struct rrc_build *build, size_t size)
{
    void *memory = rrc_arena_alloc(build->arena, size ? size : 1);
    if (!memory)
        lack_memory(build);
    return memory;
}
