#include "server/service/call.h"

#include "text/escape.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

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

static const char *name_of(const void *message)
{
    return ((const ProtobufCMessage *)message)->descriptor->name + strlen("csid.v1.");
}

void call_fail_range(struct call *call, const void *message, const char *field, int64_t value, int64_t min,
                     int64_t max)
{
    call_fail(call, CODE(INVALID), "%s.%s is %" PRId64 ": it must be from %" PRId64 " to %" PRId64,
              name_of(message), field, value, min, max);
}

void call_fail_absent(struct call *call, const void *message, const char *field)
{
    call_fail(call, CODE(INVALID), "%s.%s is missing", name_of(message), field);
}

size_t call_count(struct call *call, const void *message, const char *field, size_t count, size_t min,
                  size_t max)
{
    if (count < min || count > max)
        call_fail(call, CODE(INVALID), "%s.%s has a length of %zu: it must be from %zu to %zu",
                  name_of(message), field, count, min, max);
    return count < max ? count : max;
}

bool call_mcs_table(struct call *call, const void *message, Csid__V1__McsTable value, enum adapt_table *table)
{
    int64_t number = call_within(call, message, "mcs_table", value, 0, ADAPT_TABLES);
    *table = (enum adapt_table)(number ? number - 1 : 0);
    return number != 0;
}

const struct adapt_prbs *call_prbs(struct call *call, const void *message, bool has,
                                   ProtobufCBinaryData octets, struct adapt_prbs *prbs)
{
    if (!has)
        return NULL;
    *prbs = (struct adapt_prbs){0};
    size_t count = call_count(call, message, "prbs", octets.len, 1, sizeof prbs->words);
    for (size_t i = 0; i < count; i++)
        prbs->words[i / 8] |= (uint64_t)octets.data[i] << (i % 8 * 8);
    if (prbs->words[ADAPT_MAX_PRBS / 64] >> ADAPT_MAX_PRBS % 64)
        call_fail(call, CODE(INVALID), "%s.prbs names a PRB above %d", name_of(message), ADAPT_MAX_PRBS - 1);
    else if (adapt_prbs_count(prbs) == 0)
        call_fail(call, CODE(INVALID), "%s.prbs names no PRB: leave it out for the whole band",
                  name_of(message));
    return prbs;
}

static struct bits reorder(struct call *call, const Csid__V1__Bits *message, const char *name)
{
    bool unpacked = call->peer->bit_order == CSID__V1__HELLO__BIT_ORDER__BIT_ORDER_UNPACKED;
    uint32_t size = ceil_div(message->count, 8);
    uint8_t *data = call_alloc(call, size, 1);
    if (!data)
        return (struct bits){0};
    memset(data, 0, size);
    for (uint32_t i = 0; i < message->count; i++) {
        unsigned bit = unpacked ? message->data.data[i] : (unsigned)message->data.data[i / 8] >> i % 8 & 1U;
        if (bit > 1)
            call_fail(call, CODE(INVALID), "%s: octet %u is %u: unpacked bits are 0 or 1", name, i, bit);
        data[i / 8] |= (uint8_t)((bit & 1) << (7 - i % 8));
    }
    return (struct bits){data, message->count};
}

struct bits call_bits(struct call *call, const Csid__V1__Bits *message, const char *name)
{
    if (!message)
        return (struct bits){0};
    Csid__V1__Hello__BitOrder order = call->peer->bit_order;
    uint32_t count = message->count;
    uint32_t size = order == CSID__V1__HELLO__BIT_ORDER__BIT_ORDER_UNPACKED ? count : ceil_div(count, 8);
    if (count > CORE_MAX_UCI_BITS)
        call_fail(call, CODE(LIMIT), "%s has %u bits: the most is %d", name, count, CORE_MAX_UCI_BITS);
    else if (message->data.len != size)
        call_fail(call, CODE(INVALID), "%s has %zu octets: in this connection's bit order, %u bits take %u",
                  name, message->data.len, count, size);
    else if (order == CSID__V1__HELLO__BIT_ORDER__BIT_ORDER_MSB_FIRST)
        return (struct bits){message->data.data, count};
    else
        return reorder(call, message, name);
    return (struct bits){0};
}

void call_bwps(struct call *call, Csid__V1__Bwp *const *list, size_t count, struct nr_band bwps[NR_BWP_IDS])
{
    memset(bwps, 0, NR_BWP_IDS * sizeof *bwps);
    for (size_t i = 0; i < count; i++) {
        uint8_t id = U8(call, list[i], id, 0, NR_BWP_IDS - 1);
        if (bwps[id].size)
            call_fail(call, CODE(INVALID), "BWP %u is listed twice", id);
        bwps[id].start = U16(call, list[i], start, 0, NR_MAX_BWP_START);
        bwps[id].size = U16(call, list[i], size, 1, NR_MAX_BWP_PRBS);
    }
}

uint8_t call_numerology(struct call *call, const char *name, uint32_t scs_khz)
{
    for (unsigned mu = 0; mu <= NR_MAX_MU; mu++)
        if (scs_khz == 15U << mu && mu != 4)
            return (uint8_t)mu;
    call_fail(call, CODE(INVALID), "%s is %u: it must be 15, 30, 60, 120, 480 or 960", name, scs_khz);
    return 0;
}

/* Parsing costs by the value, and cannot be interrupted. Each but a first follows one of these characters. */
static struct rrc_input read_jer(struct call *call, const char *jer)
{
    size_t size = 0;
    for (; jer[size]; size++)
        call->jer_values += jer[size] == ',' || jer[size] == '[' || jer[size] == '{';
    if (call->jer_values > SERVICE_MAX_JER_VALUES)
        call_fail(call, CODE(LIMIT), "the request's JER has over %d values, which is the most: send UPER",
                  SERVICE_MAX_JER_VALUES);
    return (struct rrc_input){RRC_FORM_JER, jer, size};
}

struct rrc_input call_rrc(struct call *call, const Csid__V1__RrcMessage *message)
{
    if (message->form_case == CSID__V1__RRC_MESSAGE__FORM_JER)
        return read_jer(call, message->jer);
    if (message->form_case == CSID__V1__RRC_MESSAGE__FORM_UPER && message->uper.len > 0)
        return (struct rrc_input){RRC_FORM_UPER, message->uper.data, message->uper.len};
    call_fail(call, CODE(INVALID), "an RrcMessage is empty: it needs uper or jer");
    return (struct rrc_input){0};
}

void call_symbols(struct call *call, const Csid__V1__Symbols *symbols, uint8_t *start, uint8_t *count)
{
    *start = symbols ? U8(call, symbols, start, 0, NR_SLOT_SYMBOLS - 1) : 0;
    *count = symbols ? U8(call, symbols, count, 1, NR_SLOT_SYMBOLS) : NR_SLOT_SYMBOLS;
}

struct nr_pucch_resource call_pucch(struct call *call, const Csid__V1__PucchFormat *shape)
{
    struct nr_pucch_resource resource = {
        .hopping = shape->hopping, .additional_dmrs = shape->additional_dmrs, .pi2_bpsk = shape->pi2_bpsk};
    resource.format = U8(call, shape, format, 2, 4);
    resource.prbs = U8(call, shape, prbs, 1, UINT8_MAX); /* the rest is for nr_pucch_capacity() */
    resource.occ_length = U8(call, shape, occ_length, 0, 4);
    resource.max_code_rate_percent = U8(call, shape, max_code_rate_percent, 8, 80);
    uint8_t start;
    if (HAS_PART(call, shape, symbols))
        call_symbols(call, shape->symbols, &start, &resource.symbols);
    return resource;
}

struct nr_fapi_limits call_map_limits(struct call *call, const Csid__V1__PhyLimits *limits)
{
    return (struct nr_fapi_limits){
        .maps = U16(call, limits, maps, 0, UINT16_MAX),
        .entries = (uint32_t)WITHIN(call, limits, map_entries, 0, 1 << 24),
        .parameters = U8(call, limits, map_parameters, 0, UINT8_MAX),
        .index_bits = U8(call, limits, map_index_bits, 0, UINT8_MAX),
        .parts = U8(call, limits, parts, 0, UINT8_MAX),
    };
}

const struct core_ue_status *call_ue(struct call *call, uint64_t ue_id)
{
    struct core_ue_status *ue = call_alloc(call, 1, sizeof *ue);
    return TRY_CORE(call, core_ue_status(call->service->core, ue_id, ue, &call->error)) ? ue : NULL;
}

const struct core_ue_status *call_nr_ue(struct call *call, uint64_t ue_id)
{
    const struct core_ue_status *ue = call_ue(call, ue_id);
    if (!ue || ue->state)
        return ue;
    call_fail(call, CODE(UNSUPPORTED), "UE %" PRIu64 " is on an LTE cell, which has only periodic reports",
              ue_id);
    return NULL;
}

const struct core_serving_status *call_serving(struct call *call, const struct core_ue_status *ue,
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
