/* What a PHY needs: the size of Part 2, its tables, and precoders. */
#include "client/api/control/call.h"
#include "client/convert/encode.h"
#include "client/convert/reports.h"
#include "client/convert/schedule.h"
#include "client/convert/setup.h"

static Csid__V1__PuschGrant__Repetition *write_repetition(struct wire_arena *arena,
                                                          const struct csid_repetition *given)
{
    Csid__V1__PuschGrant__Repetition *message = MAKE(arena, pusch_grant__repetition);
    message->symbols = client_write_symbols(arena, given->symbols);
    COPY(message, given, dmrs);
    COPY(message, given, ptrs);
    return message;
}

static Csid__V1__Betas *write_betas(struct wire_arena *arena, struct csid_betas betas)
{
    Csid__V1__Betas *message = MAKE(arena, betas);
    COPY(message, &betas, indices);
    WRITE_NUMBERS(arena, message, ack, betas.ack, COUNT_OF(betas.ack));
    WRITE_NUMBERS(arena, message, csi1, betas.csi1, COUNT_OF(betas.csi1));
    WRITE_NUMBERS(arena, message, csi2, betas.csi2, COUNT_OF(betas.csi2));
    SET(message, cg_uci, betas.cg_uci);
    return message;
}

static Csid__V1__PuschGrant *write_pusch(struct wire_arena *arena, const struct csid_pusch *pusch)
{
    Csid__V1__PuschGrant *message = MAKE(arena, pusch_grant);
    message->nominal = write_repetition(arena, &pusch->nominal);
    if (pusch->actual.symbols.count)
        message->actual = write_repetition(arena, &pusch->actual);
    message->betas = write_betas(arena, client_complete_betas(pusch->betas));
    COPY(message, pusch, prbs);
    COPY(message, pusch, ptrs_subcarriers);
    COPY(message, pusch, layers);
    COPY(message, pusch, qm);
    COPY(message, pusch, code_rate_x2048);
    COPY(message, pusch, tbs);
    COPY(message, pusch, base_graph);
    COPY(message, pusch, skipped_code_blocks);
    COPY(message, pusch, tboms_slots);
    COPY(message, pusch, alpha_x1000);
    COPY(message, pusch, harq_ack_bits);
    COPY(message, pusch, cg_uci_bits);
    COPY(message, pusch, dmrs_res);
    COPY(message, pusch, overhead);
    COPY(message, pusch, transform_precoding);
    return message;
}

static Csid__V1__Part2Request *write_part2(struct csid *csid, const struct csid_part2_request *request)
{
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__Part2Request *message = MAKE(arena, part2_request);
    message->time = client_write_time(arena, request->time);
    COPY(message, request, rnti);
    SET_IF(!request->rnti, message, ue, request->ue);
    COPY(message, request, other_bits);
    SET_IF(request->has_pucch_resource, message, pucch_resource, request->pucch_resource);
    SET_IF(request->variant != CSID_CERTAIN, message, variant, (Csid__V1__Occasion__Variant)request->variant);
    SET_IF(request->keep.has_level, message, keep_level, request->keep.level);
    COPY(message, &request->keep, rank);
    if (request->pusch) {
        message->on_case = CSID__V1__PART2_REQUEST__ON_PUSCH;
        message->pusch = write_pusch(arena, request->pusch);
    } else if (request->pucch) {
        message->on_case = CSID__V1__PART2_REQUEST__ON_PUCCH;
        message->pucch = client_write_pucch(arena, request->pucch);
    }
    if (request->part1.data) {
        Csid__V1__Bits *bits = message->part1 = MAKE(arena, bits);
        SET(bits, count, request->part1.count);
        SET(bits, data,
            client_write_bytes(request->part1.data,
                               client_bit_octets(request->part1.count, csid->options.bit_order)));
    }
    if (request->fold)
        message->fold = client_write_limits(arena, request->fold);
    return message;
}

static struct csid_size_map read_map(struct wire_arena *arena, const Csid__V1__SizeMap *message)
{
    (void)arena;
    struct csid_size_map map = {.entries = message->entries, .entry_count = message->n_entries};
    map.parameter_count = (uint8_t)MIN(message->n_parameter_bits, COUNT_OF(map.parameter_bits));
    READ_NUMBERS(map.parameter_bits, message, parameter_bits);
    return map;
}

int csid_part2(struct csid *csid, const struct csid_part2_request *request, struct csid_part2 *part2)
{
    if (request->pusch && request->pucch)
        return FAIL(&csid->error, INVALID, "the request has both a PUSCH and a PUCCH");
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(PART2), write_part2(csid, request), REPLY(PART2), &reply);
    if (result < 0)
        return result;
    const Csid__V1__Part2 *answer = reply->part2;
    *part2 = (struct csid_part2){.bits = answer->bits,
                                 .omitted_levels = answer->omitted_levels,
                                 .fewest_prbs = answer->fewest_prbs,
                                 .prbs_without_omission = answer->prbs_without_omission,
                                 .no_map = answer->no_map};
    READ_LIST(&csid->control.arena, part2->maps, part2->map_count, answer, maps, read_map);
    READ_LIST(&csid->control.arena, part2->parts, part2->part_count, answer, parts, client_read_size_part);
    return client_end_call(csid, CSID_OK);
}

static struct csid_matrix read_matrix(struct wire_arena *arena, const Csid__V1__Matrix *message)
{
    struct csid_matrix matrix = {
        .index = message->index, .ports = (uint8_t)message->ports, .layers = (uint8_t)message->layers};
    matrix.weights =
        client_read_fixed(arena, message->fixed_weights, (size_t)2 * matrix.ports * matrix.layers);
    return matrix;
}

int csid_phy_tables(struct csid *csid, uint32_t cell, uint32_t first_matrix, struct csid_phy_tables *tables)
{
    Csid__V1__PhyTablesRequest *message = MAKE(wire_arena_reset(&csid->scratch), phy_tables_request);
    SET(message, cell, cell);
    SET_IF(first_matrix != 0, message, first_matrix, first_matrix);
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(PHY_TABLES), message, REPLY(PHY_TABLES), &reply);
    if (result < 0)
        return result;
    *tables = (struct csid_phy_tables){.total_matrices = reply->phy_tables->matrix_count};
    READ_LIST(&csid->control.arena, tables->maps, tables->map_count, reply->phy_tables, maps, read_map);
    READ_LIST(&csid->control.arena, tables->matrices, tables->matrix_count, reply->phy_tables, matrices,
              read_matrix);
    return client_end_call(csid, CSID_OK);
}

int csid_precoder(struct csid *csid, const struct csid_precoder_request *request,
                  struct csid_precoder *precoder)
{
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__PrecoderRequest *message = MAKE(arena, precoder_request);
    SET(message, ue, request->ue);
    SET(message, cell, request->cell);
    COPY(message, request, rank);
    COPY(message, request, fixed_point);
    COPY(message, request, resource);
    SET_IF(request->has_entry, message, entry, request->entry);
    if (request->has_at)
        message->at = client_write_time(arena, request->at);
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(PRECODER), message, REPLY(PRECODER), &reply);
    if (result < 0)
        return result;
    client_read_precoder(&csid->control.arena, reply->precoder, precoder);
    return client_end_call(csid, CSID_OK);
}
