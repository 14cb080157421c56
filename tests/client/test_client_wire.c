/* The events that libcsid encodes are what protobuf-c reads, and would have written. */
#include "client/convert/dci.h"
#include "client/convert/encode.h"
#include "support/test.h"
#include "wire/oracle.h"

static uint8_t octets[4096];
static _Alignas(8) uint8_t memory[65536];
static struct wire_arena arena = {.base = memory, .size = sizeof memory};

static struct wire_out out;

static struct wire_out *empty(void)
{
    out = wire_out_of(octets, sizeof octets);
    return &out;
}

static const Csid__V1__Event *event_put(void)
{
    struct wire_span written = {octets, out.at};
    ck_assert_pstr_eq(
        oracle_judge_frame(wire_arena_reset(&arena), &csid__v1__client_frame__descriptor, written), NULL);
    const Csid__V1__ClientFrame *frame = UNPACK(&arena, client_frame, written, NULL);
    ck_assert_uint_eq(frame->n_events, 1);
    return frame->events[0];
}

/* The event that a call has put into empty(). */
#define event_of(call) ((call), event_put())

static const struct csid_time late = {UINT32_MAX, 1023, 639};

static void assert_late(const Csid__V1__Time *time)
{
    ck_assert(time->cell == UINT32_MAX && time->sfn == 1023 && time->slot == 639);
}

START_TEST(a_slot)
{
    const Csid__V1__Slot *slot = event_of(client_put_slot(empty(), late, true))->slot;
    assert_late(slot->time);
    ck_assert(slot->restart);
    ck_assert(!event_of(client_put_slot(empty(), late, false))->slot->has_restart);
}
END_TEST

START_TEST(uci_of_every_length)
{
    uint8_t bits[400];
    for (size_t i = 0; i < sizeof bits; i++)
        bits[i] = (uint8_t)(7 * i);
    for (uint32_t count = 1; count <= sizeof bits; count++) {
        struct csid_uci uci = {.time = late,
                               .ue = UINT64_MAX,
                               .channel = CSID_PUSCH,
                               .variant = CSID_OLD,
                               .has_pucch_resource = true,
                               .pucch_resource = 9,
                               .part1_detection = CSID_CRC_PASSED,
                               .part2_detection = CSID_CRC_FAILED,
                               .part1 = {bits, 11},
                               .part2 = {bits, count}};
        const Csid__V1__Uci *read =
            event_of(client_put_uci(empty(), &uci, CSID_UNPACKED, (struct csid_bytes){0}))->uci;
        ck_assert(read->ue == UINT64_MAX && !read->has_rnti && read->has_pending && !read->pending &&
                  read->pucch_resource == 9 && read->channel == CSID__V1__CHANNEL__CHANNEL_PUSCH &&
                  read->part1_detection == CSID__V1__DETECTION__DETECTION_CRC_PASSED &&
                  read->part2_detection == CSID__V1__DETECTION__DETECTION_CRC_FAILED &&
                  read->part1->count == 11 && read->part2->count == count && read->part2->data.len == count &&
                  memcmp(read->part2->data.data, bits, count) == 0);
    }
    struct csid_uci uci = {.rnti = 17921, .part1 = {bits, 17}};
    const Csid__V1__Uci *read =
        event_of(client_put_uci(empty(), &uci, CSID_MSB_FIRST, (struct csid_bytes){0}))->uci;
    ck_assert(read->rnti == 17921 && !read->has_ue && read->part1->data.len == 3 && !read->part2);
}
END_TEST

START_TEST(harq_feedback)
{
    struct csid_prbs prbs = {0};
    csid_prbs_add(&prbs, 9, 2);
    csid_prbs_add(&prbs, 272, 9);
    struct csid_harq harq = {.ue = 1ULL << 40,
                             .time = late,
                             .outcome = CSID_HARQ_DTX,
                             .mcs_table = CSID_MCS_QAM1024,
                             .mcs = 26,
                             .rank = 7,
                             .codeword = 1,
                             .retransmission = true,
                             .loss_db = -2.5F,
                             .prbs = &prbs};
    const Csid__V1__Harq *read = event_of(client_put_harq(empty(), &harq))->harq;
    assert_late(read->time);
    ck_assert(read->ue == 1ULL << 40 && read->outcome == CSID__V1__HARQ__OUTCOME__OUTCOME_DTX &&
              read->mcs == 26 && read->mcs_table == CSID__V1__MCS_TABLE__MCS_TABLE_QAM1024 &&
              read->rank == 7 && read->codeword == 1 && read->retransmission && read->loss_db == -2.5F);
    ck_assert(read->prbs.len == 35 && read->prbs.data[1] == 0x06 && read->prbs.data[34] == 0x07);
    /* With every member at its longest, its lengths still take one octet each. */
    memset(&prbs, 0xff, sizeof prbs);
    harq.ue = UINT64_MAX;
    harq.time.sfn = harq.time.slot = UINT16_MAX;
    harq.outcome = (enum csid_outcome)INT32_MAX;
    harq.mcs_table = (enum csid_mcs_table)INT32_MAX;
    harq.mcs = harq.rank = harq.codeword = UINT8_MAX;
    ck_assert_uint_eq(event_of(client_put_harq(empty(), &harq))->harq->prbs.len, sizeof prbs);
    read = event_of(client_put_harq(empty(), &(struct csid_harq){.outcome = CSID_HARQ_ACK}))->harq;
    ck_assert(read->has_ue && read->rank == 1 && !read->has_prbs && !read->has_loss_db);
}
END_TEST

static const Csid__V1__Commit *commit_of(struct csid_commit commit, Csid__V1__Commit__KindCase kind)
{
    commit.ue = UINT64_MAX;
    commit.time = late;
    const Csid__V1__Commit *read = event_of(client_put_commit(empty(), &commit, UINT32_MAX))->commit;
    assert_late(read->time);
    ck_assert(read->ue == UINT64_MAX && read->sequence == UINT32_MAX && read->kind_case == kind);
    return read;
}

#define COMMIT(name, field, ...)                                                                             \
    commit_of((struct csid_commit){.kind = CSID_COMMIT_##name, __VA_ARGS__}, CSID__V1__COMMIT__KIND_##field)

START_TEST(the_largest_dci)
{
    struct csid_dci dci = {.format = CSID_DCI_0_3,
                           .last_symbol = 2,
                           .csi_request = 63,
                           .ul_sch = true,
                           .harq_ack = true,
                           .row = 15,
                           .pusch_count = 8,
                           .sp_csi = true,
                           .has_cell = true,
                           .cell = UINT32_MAX,
                           .sp = {UINT32_MAX, CSID_ALLOCATION_DYNAMIC, 32, 31, 3, 28}};
    for (uint8_t i = 0; i < 8; i++)
        dci.puschs[i] = (struct csid_dci_pusch){(uint8_t)(121 + i), {i, 4}};
    const Csid__V1__Dci *read = COMMIT(DCI, DCI, .dci = dci)->dci;
    ck_assert(read->format == CSID__V1__DCI_FORMAT__DCI_FORMAT_0_3 && read->csi_request == 63 &&
              read->row == 15 && read->puschs[7]->k2 == 128 && read->puschs[7]->symbols->start == 7 &&
              read->sp_csi->mcs == 28);
    ck_assert(read->last_symbol == 2 && read->ul_sch && read->harq_ack && read->cell == UINT32_MAX &&
              read->n_puschs == 8 && read->puschs[7]->symbols->count == 4);
    const Csid__V1__SpFields *sp = read->sp_csi;
    ck_assert(sp->fdra == UINT32_MAX && (int)sp->allocation == CSID_ALLOCATION_DYNAMIC &&
              sp->fdra_bits == 32 && sp->harq_process == 31 && sp->rv == 3);
    ck_assert_uint_eq(client_write_dci(&arena, &dci)->puschs[7]->k2, 128);
    read = COMMIT(DCI, DCI, .dci = {.ul_sch = true})->dci;
    ck_assert(read->n_puschs == 1 && read->puschs[0]->symbols->count == 14 && !read->sp_csi);
}
END_TEST

START_TEST(the_other_commits)
{
    const Csid__V1__MacCe *ce = COMMIT(MAC_CE, MAC_CE, .mac_ce = {281, 67, {[66] = 5}})->mac_ce;
    ck_assert(ce->lcid == 281 && ce->payload.len == 67 && ce->payload.data[66] == 5);
    const Csid__V1__BwpSwitch *bwp = COMMIT(BWP, BWP, .bwp = {.has_ul = true})->bwp;
    ck_assert(!bwp->has_dl && bwp->has_ul && bwp->ul == 0);
    ck_assert(!COMMIT(CELL, CELL_ACTIVE, .active = false)->cell_active);
    COMMIT(CONFIRM, CONFIRM, .ue = 0);
    COMMIT(ABORT, ABORT, .ue = 0);
    const Csid__V1__Silence *silence =
        COMMIT(SILENCE, SILENCE, .silence = {CSID_SILENCE_GAP, 12, 80, 5, {0}})->silence;
    ck_assert(silence->kind == CSID__V1__SILENCE__KIND__KIND_GAP && silence->slots == 12 &&
              silence->period_slots == 80 && silence->offset_slots == 5);
    const Csid__V1__Restatement *restate =
        COMMIT(RESTATE, RESTATE,
               .restate = {CSID_PUCCH, CSID_PUSCH, true, true, true, 3, late, 4, 500, 2, {0}})
            ->restate;
    assert_late(restate->time);
    ck_assert(restate->of == CSID__V1__CHANNEL__CHANNEL_PUCCH &&
              restate->channel == CSID__V1__CHANNEL__CHANNEL_PUSCH && restate->cancelled &&
              restate->pucch_resource == 3 && restate->harq_ack_bits == 4 && restate->capacity_bits == 500 &&
              restate->sr_bits == 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_slot);
    tcase_add_test(tests, uci_of_every_length);
    tcase_add_test(tests, harq_feedback);
    tcase_add_test(tests, the_largest_dci);
    tcase_add_test(tests, the_other_commits);
}
