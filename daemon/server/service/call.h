/* One event or request while it is served: how its fields are checked, and its answer is built.
 * Private to this folder. */
#ifndef SERVER_SERVICE_CALL_H
#define SERVER_SERVICE_CALL_H

#include "base/bits.h"
#include "core/commit.h"
#include "core/core.h"
#include "core/harq.h"
#include "core/query/payload.h"
#include "core/query/precoder.h"
#include "core/query/signals.h"
#include "core/query/status.h"
#include "core/report/due.h"
#include "core/report/receive.h"
#include "core/slot.h"
#include "server/service/output.h"

enum {
    CALL_MAX_WARNINGS = 64
};

/* A Reply in the making. It waits outside the peer's queue, since pushes that its request causes go first. */
struct reply {
    uint8_t *start;
    struct wire_out answer; /* from `start`: takes the field of Reply.kind. A refusal discards it */
    size_t warning_count;
    const char *warnings[CALL_MAX_WARNINGS + 1]; /* escaped */
};

/* The first refusal stands. So a run of fields is read, each giving a harmless value if it is wrong, and
 * call_good() is asked once, before anything is done. */
struct call {
    struct service *service;
    size_t jer_values; /* so far */
    struct service_peer *peer;
    struct reply *reply; /* NULL for an event */
    Csid__V1__Error__Code code;
    struct error error;
};

#define CODE(name) CSID__V1__ERROR__CODE__CODE_##name

/* `peer` may be NULL if nothing is read from it or written to it. */
static inline void call_init(struct call *call, struct service *service, struct service_peer *peer)
{
    call->service = service;
    call->peer = peer;
    call->reply = NULL;
    call->jer_values = 0;
    call->code = CODE(UNSPECIFIED);
}

static inline bool call_good(const struct call *call)
{
    return call->code == CODE(UNSPECIFIED);
}

__attribute__((cold, format(printf, 3, 4))) void call_fail(struct call *call, Csid__V1__Error__Code code,
                                                           const char *format, ...);
#define FAIL(call, code, ...) (call_fail(call, CODE(code), __VA_ARGS__), false)

/* Runs a step, which writes to `call->error`, unless the call has failed. The step gives an enum core_status,
 * or a bool. */
#define TRY_CORE(call, step)                                                                                 \
    (call_good(call) && ((call)->code = (Csid__V1__Error__Code)(step), call_good(call)))
#define TRY_BOOL(call, step) TRY_CORE(call, (step) ? CORE_OK : CORE_INVALID)

__attribute__((cold)) void call_fail_range(struct call *call, const void *message, const char *field,
                                           int64_t value, int64_t min, int64_t max);
__attribute__((cold)) void call_fail_absent(struct call *call, const void *message, const char *field);

static inline int64_t call_within(struct call *call, const void *message, const char *field, int64_t value,
                                  int64_t min, int64_t max)
{
    if (value >= min && value <= max)
        return value;
    call_fail_range(call, message, field, value, min, max);
    return min;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `field` is a member's name */
#define WITHIN(call, message, field, min, max) call_within(call, message, #field, (message)->field, min, max)
#define U8(call, message, field, min, max) ((uint8_t)WITHIN(call, message, field, min, max))
#define U16(call, message, field, min, max) ((uint16_t)WITHIN(call, message, field, min, max))
#define ITEM(call, message, field, i, min, max)                                                              \
    call_within(call, message, #field " has an entry that", (message)->field[i], min, max)

/* The length of a list, or of octets, cut to `max`. */
#define COUNT(call, message, field, min, max)                                                                \
    call_count(call, message, #field, (message)->n_##field, min, max)
#define OCTETS(call, message, field, min, max)                                                               \
    call_count(call, message, #field, (message)->field.len, min, max)

/* Whether a needed number, or a needed message, is there. */
#define HAS(call, message, field) ((message)->has_##field || (call_fail_absent(call, message, #field), false))
#define HAS_PART(call, message, field) ((message)->field || (call_fail_absent(call, message, #field), false))
#define TIME(call, message, field)                                                                           \
    (HAS_PART(call, message, field) ? call_time((message)->field) : (struct core_time){0})
/* NOLINTEND(bugprone-macro-parentheses) */

size_t call_count(struct call *call, const void *message, const char *field, size_t count, size_t min,
                  size_t max);

static inline struct core_time call_time(const Csid__V1__Time *time)
{
    return (struct core_time){time->cell, time->sfn, time->slot};
}

/* A table other than MCS_TABLE_UNSPECIFIED gives true. */
bool call_mcs_table(struct call *call, const void *message, Csid__V1__McsTable value,
                    enum adapt_table *table);

/* `prbs` filled from a bitmap, or NULL if that is absent. */
const struct adapt_prbs *call_prbs(struct call *call, const void *message, bool has,
                                   ProtobufCBinaryData octets, struct adapt_prbs *prbs);

/* Bits in the peer's order as the core takes them. `message` may be NULL. */
struct bits call_bits(struct call *call, const Csid__V1__Bits *message, const char *name);

/* Five BWPs by id; size 0 where there is none. */
void call_bwps(struct call *call, Csid__V1__Bwp *const *list, size_t count, struct nr_band bwps[NR_BWP_IDS]);

uint8_t call_numerology(struct call *call, const char *name, uint32_t scs_khz);
struct rrc_input call_rrc(struct call *call, const Csid__V1__RrcMessage *message);
void call_symbols(struct call *call, const Csid__V1__Symbols *symbols, uint8_t *start, uint8_t *count);
struct nr_pucch_resource call_pucch(struct call *call, const Csid__V1__PucchFormat *shape);
struct nr_fapi_limits call_map_limits(struct call *call, const Csid__V1__PhyLimits *limits);

/* NULL after a refusal. */
const struct core_ue_status *call_ue(struct call *call, uint64_t ue_id);
const struct core_ue_status *call_nr_ue(struct call *call, uint64_t ue_id);
const struct core_serving_status *call_serving(struct call *call, const struct core_ue_status *ue,
                                               uint32_t cell_id);

/* They go into the reply, and the log. */
struct warnings call_warnings(struct call *call);

/* Scratch memory until the call ends, not zeroed. If there is none, the call fails and this gives NULL. */
void *call_alloc(struct call *call, size_t count, size_t item_size);

/* A message's encoding in scratch memory. If there is none, the call fails and this gives no octets. */
ProtobufCBinaryData call_pack(struct call *call, const void *message);

/* An encoder over all the scratch memory that is free. Nothing may be allocated while it is in use. */
static inline struct wire_out service_scratch_out(struct service *service)
{
    struct wire_arena *scratch = &service->scratch;
    return wire_out_of(scratch->base + scratch->used, scratch->size - scratch->used);
}

#endif
