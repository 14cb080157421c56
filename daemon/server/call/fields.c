#include "server/call/fields.h"

#include <inttypes.h>
#include <string.h>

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

bool call_read_mcs_table(struct call *call, const void *message, Csid__V1__McsTable value,
                         enum adapt_table *table)
{
    int64_t number = call_within(call, message, "mcs_table", value, 0, ADAPT_TABLES);
    *table = (enum adapt_table)(number ? number - 1 : 0);
    return number != 0;
}

const struct adapt_prbs *call_read_prbs(struct call *call, const void *message, bool has,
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

static struct bits to_msb_first(struct call *call, const Csid__V1__Bits *message, const char *name)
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

struct bits call_read_bits(struct call *call, const Csid__V1__Bits *message, const char *name)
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
        return to_msb_first(call, message, name);
    return (struct bits){0};
}

void call_read_bwps(struct call *call, Csid__V1__Bwp *const *list, size_t count,
                    struct nr_band bwps[NR_BWP_IDS])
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

uint8_t call_read_numerology(struct call *call, const char *name, uint32_t scs_khz)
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

struct rrc_input call_read_rrc(struct call *call, const Csid__V1__RrcMessage *message)
{
    if (message->form_case == CSID__V1__RRC_MESSAGE__FORM_JER)
        return read_jer(call, message->jer);
    if (message->form_case == CSID__V1__RRC_MESSAGE__FORM_UPER && message->uper.len > 0)
        return (struct rrc_input){RRC_FORM_UPER, message->uper.data, message->uper.len};
    call_fail(call, CODE(INVALID), "an RrcMessage is empty: it needs uper or jer");
    return (struct rrc_input){0};
}

void call_read_symbols(struct call *call, const Csid__V1__Symbols *symbols, uint8_t *start, uint8_t *count)
{
    *start = symbols ? U8(call, symbols, start, 0, NR_SLOT_SYMBOLS - 1) : 0;
    *count = symbols ? U8(call, symbols, count, 1, NR_SLOT_SYMBOLS) : NR_SLOT_SYMBOLS;
}

struct nr_pucch_resource call_read_pucch(struct call *call, const Csid__V1__PucchFormat *shape)
{
    struct nr_pucch_resource resource = {
        .hopping = shape->hopping, .additional_dmrs = shape->additional_dmrs, .pi2_bpsk = shape->pi2_bpsk};
    resource.format = U8(call, shape, format, 2, 4);
    resource.prbs = U8(call, shape, prbs, 1, UINT8_MAX); /* the rest is for nr_pucch_capacity() */
    resource.occ_length = U8(call, shape, occ_length, 0, 4);
    resource.max_code_rate_percent = U8(call, shape, max_code_rate_percent, 8, 80);
    uint8_t start;
    if (HAS_MESSAGE(call, shape, symbols))
        call_read_symbols(call, shape->symbols, &start, &resource.symbols);
    return resource;
}

struct nr_fapi_limits call_read_map_limits(struct call *call, const Csid__V1__PhyLimits *limits)
{
    return (struct nr_fapi_limits){
        .maps = U16(call, limits, maps, 0, UINT16_MAX),
        .entries = (uint32_t)WITHIN(call, limits, map_entries, 0, 1 << 24),
        .parameters = U8(call, limits, map_parameters, 0, UINT8_MAX),
        .index_bits = U8(call, limits, map_index_bits, 0, UINT8_MAX),
        .parts = U8(call, limits, parts, 0, UINT8_MAX),
    };
}

static void read_sp_fields(struct call *call, const Csid__V1__SpFields *message, struct nr_sp_fields *fields)
{
    fields->fdra = message->fdra;
    fields->fdra_bits = U8(call, message, fdra_bits, 1, 32);
    fields->allocation = U8(call, message, allocation, NR_RA_TYPE0, NR_RA_TYPE2);
    fields->harq_process = U8(call, message, harq_process, 0, 31);
    fields->rv = U8(call, message, rv, 0, 3);
    fields->mcs = U8(call, message, mcs, 0, NR_MCS_INDICES - 1);
}

void call_read_dci(struct call *call, const Csid__V1__Dci *message, struct nr_dci *dci)
{
    *dci = (struct nr_dci){.ul_sch = message->ul_sch, .harq_ack = message->harq_ack};
    dci->format = U8(call, message, format, NR_DCI_0_1, NR_DCI_0_3);
    dci->last_symbol = U8(call, message, last_symbol, 0, NR_SLOT_SYMBOLS - 1);
    dci->csi_request = U8(call, message, csi_request, 0, NR_MAX_CODEPOINTS);
    dci->row = U8(call, message, row, 0, 63);
    dci->pusch_count = (uint8_t)COUNT(call, message, puschs, 0, NR_MAX_GRANTED_PUSCHS);
    for (unsigned i = 0; i < dci->pusch_count; i++) {
        dci->pusch[i].k2 = U8(call, message->puschs[i], k2, 0, 128);
        call_read_symbols(call, message->puschs[i]->symbols, &dci->pusch[i].start_symbol,
                          &dci->pusch[i].symbols);
    }
    if (dci->pusch_count == 0) {
        dci->pusch_count = 1;
        dci->pusch[0].symbols = NR_SLOT_SYMBOLS;
    }
    if (message->sp_csi)
        read_sp_fields(call, message->sp_csi, &dci->sp);
}
