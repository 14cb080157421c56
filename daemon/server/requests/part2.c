#include "server/requests/part2.h"

#include "core/query/payload.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/size.h"
#include "nr/uci/grant.h"
#include "nr/uci/maps.h"
#include "nr/uci/omission.h"
#include "server/call/fields.h"
#include "server/messages/schedule.h"
#include "timing/due/variants.h"

enum {
    FOLD_MAPS = 2 * NR_FAPI_MAX_PARTS,
    FOLD_ENTRIES = 1 << 17,
};

struct query {
    struct nr_payload payload;
    struct nr_part2_capacity capacity;
    bool on_pusch;
    struct nr_pusch grant;
    struct nr_sizing sizing;
};

/* `values` has one for each payload size, or one for all. */
static void read_beta_list(struct call *call, const Csid__V1__Betas *message, const char *name,
                           const uint32_t *values, size_t count, uint32_t *betas, size_t sizes)
{
    if (count != 1 && count != sizes)
        call_fail(call, CODE(INVALID), "Betas.%s has %zu entries: it must have 1 or %zu", name, count, sizes);
    for (size_t i = 0; i < sizes && call_good(call); i++) {
        betas[i] = values[count == 1 ? 0 : i];
        if (message->indices &&
            !TRY_BOOL(call, (sizes == 3 ? nr_beta_ack : nr_beta_csi)(betas[i], &betas[i], &call->error)))
            error_prefix(&call->error, "Betas.%s", name);
    }
}

static void read_betas(struct call *call, const Csid__V1__Betas *message, struct nr_betas *betas)
{
    read_beta_list(call, message, "ack", message->ack, message->n_ack, betas->ack, COUNT_OF(betas->ack));
    read_beta_list(call, message, "csi1", message->csi1, message->n_csi1, betas->csi1, COUNT_OF(betas->csi1));
    read_beta_list(call, message, "csi2", message->csi2, message->n_csi2, betas->csi2, COUNT_OF(betas->csi2));
    betas->cg_uci = message->cg_uci;
    if (message->indices && message->has_cg_uci)
        (void)TRY_BOOL(call, nr_beta_ack(message->cg_uci, &betas->cg_uci, &call->error));
}

static struct nr_pusch_symbols read_repetition(struct call *call,
                                               const Csid__V1__PuschGrant__Repetition *message)
{
    struct nr_pusch_symbols symbols = {.dmrs = message->dmrs, .ptrs = message->ptrs};
    call_read_symbols(call, message->symbols, &symbols.start, &symbols.count);
    return symbols;
}

static bool read_grant(struct call *call, const Csid__V1__PuschGrant *message, struct query *query)
{
    struct nr_pusch *grant = &query->grant;
    if (!HAS_MESSAGE(call, message, nominal) || !HAS_MESSAGE(call, message, betas))
        return false;
    grant->prbs = U16(call, message, prbs, 1, NR_PUSCH_MAX_PRBS);
    grant->symbols = read_repetition(call, message->nominal);
    if (message->actual)
        grant->actual = read_repetition(call, message->actual);
    grant->ptrs_subcarriers = U16(call, message, ptrs_subcarriers, 0, 12 * NR_PUSCH_MAX_PRBS);
    grant->layers = U8(call, message, layers, 1, NR_MAX_RANK);
    grant->qm = U8(call, message, qm, 1, 10);
    grant->code_rate_x2048 = U16(call, message, code_rate_x2048, 0, 2047);
    grant->tbs = message->tbs;
    grant->base_graph = U8(call, message, base_graph, 0, 2);
    grant->skipped_code_blocks = U8(call, message, skipped_code_blocks, 0, UINT8_MAX);
    grant->tboms_slots = U8(call, message, tboms_slots, 0, 8);
    grant->alpha_x1000 = U16(call, message, alpha_x1000, 1, 1000);
    grant->harq_ack_bits = U16(call, message, harq_ack_bits, 0, NR_UCI_MAX_BITS);
    grant->cg_uci_bits = U16(call, message, cg_uci_bits, 0, NR_UCI_MAX_BITS);
    read_betas(call, message->betas, &grant->betas);
    query->sizing.dmrs_res = U8(call, message, dmrs_res, 0, 12 * NR_SLOT_SYMBOLS);
    query->sizing.overhead = U8(call, message, overhead, 0, 18);
    query->sizing.transform_precoding = message->transform_precoding;
    return TRY_BOOL(call, nr_pusch_check(grant, &call->error));
}

static bool find_part2_capacity(struct call *call, const Csid__V1__Part2Request *request, struct query *query)
{
    struct nr_payload *payload = &query->payload;
    uint32_t part1_bits = nr_payload_part1_bits(payload);
    query->on_pusch = request->on_case == CSID__V1__PART2_REQUEST__ON_PUSCH;
    if (query->on_pusch) {
        if (!read_grant(call, request->pusch, query))
            return false;
        payload->on_pucch = false;
        query->capacity = nr_pusch_part2_capacity(&query->grant, part1_bits);
    } else if (request->on_case == CSID__V1__PART2_REQUEST__ON_PUCCH) {
        struct nr_pucch_resource resource = call_read_pucch(call, request->pucch);
        struct nr_pucch_capacity pucch;
        uint32_t first_bits = U16(call, request, other_bits, 0, NR_UCI_MAX_BITS) + part1_bits;
        if (!TRY_BOOL(call, nr_pucch_capacity(&resource, &pucch, &call->error)) ||
            !TRY_BOOL(call, nr_pucch_check_part1(&pucch, first_bits, &call->error)))
            return false;
        payload->on_pucch = true;
        query->capacity = nr_pucch_part2_capacity(&pucch, first_bits);
    } else {
        query->capacity =
            (struct nr_part2_capacity){.small = UINT32_MAX, .large = UINT32_MAX, .pucch = payload->on_pucch};
    }
    return true;
}

/* A report with an impossible value in Part 1 still has a size of Part 2, unless that size depends on the
 * value. */
static void put_length(struct wire_out *out, struct call *call, const struct query *query, struct bits part1)
{
    const struct nr_payload *payload = &query->payload;
    struct nr_part2_size *sizes = call_alloc(call, payload->count, sizeof *sizes);
    struct nr_decoded *decoded = call_alloc(call, payload->count, sizeof *decoded);
    if (!sizes || !decoded)
        return;
    nr_payload_read_part1(payload, part1, sizes, decoded);
    for (unsigned i = 0; i < payload->count; i++)
        if (!sizes[i].known && decoded[i].verdict == NR_REFUSED)
            call_fail(call, CODE(INVALID), "Part 1 gives Part 2 no size: %s", decoded[i].error.text);
    if (!call_good(call))
        return;
    struct nr_part2_cut cut = nr_omit(sizes, payload->count, &query->capacity);
    put_uint(out, FIELD(Part2, bits), nr_sent_bits(cut, &query->capacity));
    put_uint(out, FIELD(Part2, omitted_levels), cut.omitted_levels);
}

/* If no map fits the limits, it writes Part2.no_map and returns false. */
static bool put_maps(struct wire_out *out, struct call *call, const struct query *query,
                     struct nr_fapi_limits limits)
{
    struct nr_fapi_map maps[FOLD_MAPS];
    limits.maps = MIN(limits.maps, FOLD_MAPS);
    limits.entries = MIN(limits.entries, FOLD_ENTRIES);
    struct nr_fapi_table table = {
        .limits = limits, .maps = maps, .entries = call_alloc(call, limits.entries, sizeof(uint16_t))};
    if (!table.entries)
        return false;
    struct nr_fapi_parts parts;
    struct error why;
    if (!nr_fapi_add_for_grant(&table, &query->payload, &query->capacity, &parts, &why)) {
        put_text(out, FIELD(Part2, no_map), why.text);
        return false;
    }
    put_size_maps(out, FIELD(Part2, maps), &table);
    put_size_parts(out, FIELD(Part2, parts), &parts);
    return true;
}

/* 0 if no number of PRBs is enough. */
static unsigned fewest_prbs(struct call *call, const struct query *query)
{
    const struct nr_payload *payload = &query->payload;
    struct nr_size_table *tables = call_alloc(call, payload->count, sizeof *tables);
    if (!tables)
        return 0;
    for (unsigned i = 0; i < payload->count; i++)
        nr_size_table_fill(&tables[i], payload->reports[i].layout, payload->reports[i].sub_mask);
    return nr_pusch_fewest_prbs(&query->grant, tables, payload->count, &query->sizing);
}

void serve_part2(struct call *call, const Csid__V1__Part2Request *request)
{
    struct service *service = call->service;
    struct query query = {0};
    struct core_source source = {.time = TIME(call, request, time),
                                 .by_id = request->has_ue,
                                 .rnti = request->rnti,
                                 .ue = request->ue};
    source.has_pucch_resource = request->has_pucch_resource;
    source.pucch_resource = U8(call, request, pucch_resource, 0, 127);
    source.variant = U8(call, request, variant, NR_VARIANT_CERTAIN, NR_VARIANT_NEW);
    if (!request->has_ue && !request->has_rnti)
        call_fail(call, CODE(INVALID), "a Part2Request needs an rnti or a ue");
    query.sizing.rank = U8(call, request, rank, 0, NR_SIZE_RANKS);
    query.sizing.level =
        request->has_keep_level ? U16(call, request, keep_level, 0, NR_ALL_LEVELS) : NR_ALL_LEVELS;
    struct bits part1 = call_read_bits(call, request->part1, "Part2Request.part1");
    struct nr_fapi_limits limits =
        request->fold ? call_read_map_limits(call, request->fold) : (struct nr_fapi_limits){0};
    struct core_payload found;
    if (!TRY_CORE(call, core_payload(service->core, &source, &found, &call->error)))
        return;
    query.payload = found.payload;
    if (!find_part2_capacity(call, request, &query))
        return;
    struct wire_out *out = &call->reply->answer;
    uint8_t *answer = put_begin(out, FIELD(Reply, part2));
    if (request->part1)
        put_length(out, call, &query, part1);
    bool no_map = request->fold && !put_maps(out, call, &query, limits);
    if (query.on_pusch)
        put_nonzero(out, FIELD(Part2, fewest_prbs), fewest_prbs(call, &query));
    if (query.on_pusch && no_map)
        put_nonzero(out, FIELD(Part2, prbs_without_omission),
                    nr_fapi_prbs_without_omission(&query.payload, &query.grant, &query.sizing));
    put_end(out, answer);
}
