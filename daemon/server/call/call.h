/* A call is one event or request while it is served. It carries the first refusal, the reply and the working
 * memory. */
#ifndef SERVER_CALL_CALL_H
#define SERVER_CALL_CALL_H

#include "server/model/state.h"

enum {
    CALL_MAX_WARNINGS = 64,
};

/* A Reply while it is being written. It is kept outside the peer's queue, since the pushes that its request
 * causes must go first. */
struct reply {
    uint8_t *start;
    struct wire_out answer; /* writes the field of Reply.kind at `start`; a refusal discards it */
    size_t warning_count;
    const char *warnings[CALL_MAX_WARNINGS + 1]; /* already escaped */
};

/* Only the first refusal is kept, in `code` and `error`. */
struct call {
    struct service *service;
    size_t jer_values; /* JSON values in the request's JER so far */
    struct service_peer *peer;
    struct reply *reply; /* NULL for an event */
    Csid__V1__Error__Code code;
    struct error error;
};

#define CODE(name) CSID__V1__ERROR__CODE__CODE_##name

/* Starts a call, and leaves memory as it is: for a push in the middle of another call. */
static inline void call_init(struct call *call, struct service_peer *peer)
{
    call->service = peer->service;
    call->peer = peer;
    call->reply = NULL;
    call->jer_values = 0;
    call->code = CODE(UNSPECIFIED);
}

/* Starts a call for an event or request of `peer`. It frees the memory of the call before. */
static inline void call_begin(struct call *call, struct service_peer *peer)
{
    call_init(call, peer);
    wire_arena_reset(&peer->service->unpacked);
    wire_arena_reset(&peer->service->scratch);
}

static inline bool call_good(const struct call *call)
{
    return call->code == CODE(UNSPECIFIED);
}

__attribute__((cold, format(printf, 3, 4))) void call_fail(struct call *call, Csid__V1__Error__Code code,
                                                           const char *format, ...);
#define FAIL(call, code, ...) (call_fail(call, CODE(code), __VA_ARGS__), false)

/* Unless the call has failed, runs `step`, which writes its cause to `call->error`. True if the call is still
 * good afterwards. TRY_CORE's step returns an enum core_status; TRY_BOOL's a bool. */
#define TRY_CORE(call, step)                                                                                 \
    (call_good(call) && ((call)->code = (Csid__V1__Error__Code)(step), call_good(call)))
#define TRY_BOOL(call, step) TRY_CORE(call, (step) ? CORE_OK : CORE_INVALID)

/* Each fails the call and returns NULL if there is no such UE or cell. call_find_nr_ue also refuses an LTE
 * UE. */
const struct core_ue_status *call_find_ue(struct call *call, uint64_t ue_id);
const struct core_ue_status *call_find_nr_ue(struct call *call, uint64_t ue_id);
const struct core_serving_status *call_find_serving_cell(struct call *call, const struct core_ue_status *ue,
                                                         uint32_t cell_id);

/* Where the core puts the warnings that go into the reply. */
struct warnings call_warnings(struct call *call);

/* Scratch memory until the call ends, not zeroed. If there is none, the call fails and this returns NULL. */
void *call_alloc(struct call *call, size_t count, size_t item_size);

/* A message's encoding in scratch memory. If there is none, the call fails and `data` is NULL. */
ProtobufCBinaryData call_pack(struct call *call, const void *message);

#endif
