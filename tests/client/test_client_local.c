/* What libcsid answers by itself, before csid has heard of a commit, is what csid answers afterwards. */
#include "base/random.h"
#include "client/convert/dci.h"
#include "client/du.h"

static struct du du;
static struct csid *csid;
static _Alignas(8) uint8_t memory[1 << 16];
static struct wire_arena arena = {.base = memory, .size = sizeof memory};

static void start(void)
{
    du_start(&du, (struct csid_options){0});
    csid = du.csid;
    struct csid_cell cell = {
        .id = DU_CELL, .intended = &(struct csid_rrc){.jer = du_config("triggered")}, .intended_count = 1};
    assert_ok(csid, csid_set_cell(csid, &cell, NULL));
}

static void stop(void)
{
    du_stop(&du);
}

#define ASK(kind, field, message)                                                                            \
    du_ask(csid, &(Csid__V1__Request){.base = PROTOBUF_C_MESSAGE_INIT(&csid__v1__request__descriptor),       \
                                      .kind_case = CSID__V1__REQUEST__KIND_##kind,                           \
                                      .field = (message)})                                                   \
        ->field

/* The local answer comes first: asking csid sends it the commits. */
static int assert_due_agrees(struct csid_time time, const struct csid_occasion **due)
{
    struct csid_schedule schedule;
    int count = csid_due(csid, time, due);
    assert_ok(csid, csid_schedule(csid, time, NULL, &schedule));
    assert_result(csid, count, (int)schedule.occasion_count);
    du_assert_same_occasions(*due, schedule.occasions, count);
    return count;
}

static struct csid_commit random_commit(struct random *random, uint64_t ue, int slot)
{
    struct csid_commit commit =
        du_trigger(ue, slot, (uint8_t)random_below(random, 4), (uint8_t)(1 + random_below(random, 11)));
    struct csid_commit other = {.ue = ue, .time = du_time(slot + 19 - slot % 20)};
    switch (random_below(random, 12)) {
    case 0:
        other.kind = random_below(random, 2) ? CSID_COMMIT_CONFIRM : CSID_COMMIT_ABORT;
        return other;
    case 1:
        other.kind = CSID_COMMIT_SILENCE;
        other.silence = (struct csid_silence){.kind = CSID_SILENCE_GAP, .slots = 2};
        return other;
    case 2:
    case 3:
        other.kind = CSID_COMMIT_RESTATE;
        other.restate =
            (struct csid_restatement){.has_time = true, .time = du_time(slot + 21), .harq_ack_bits = 2};
        return other;
    case 4:
        commit.kind = CSID_COMMIT_MAC_CE;
        commit.mac_ce = (struct csid_mac_ce){54, 2, {0, (uint8_t)(7 << random_below(random, 3))}};
        return commit;
    default:
        return commit;
    }
}

START_TEST(occasions_and_rulings_agree_under_random_commits)
{
    struct random random = {1};
    for (uint64_t ue = 0; ue < 4; ue++)
        du_add(&du, ue, ue % 2 ? "triggered" : "4-port");
    assert_ok(csid, csid_subscribe(csid, &(struct csid_subscription){.rulings = true}));
    du_go(&du, 10000);
    int occasions = 0, uncertain = 0, sized = 0;
    for (int slot = 20200; slot < 20900; slot++) { /* across the SFN wrap */
        assert_ok(csid, csid_slot(csid, du_time(slot), false));
        if (slot % 50 == 0)
            csid_change_ue(csid, du_replace(0, random_below(&random, 2) ? "1-port" : "4-port", true), NULL);
        struct csid_commit commit = random_commit(&random, random_below(&random, 4), slot + 1);
        struct csid_committed local;
        assert_ok(csid, csid_commit(csid, &commit, &local));
        const struct csid_occasion *due;
        struct csid_time time = commit.kind == CSID_COMMIT_RESTATE ? commit.restate.time : local.effective;
        int count = assert_due_agrees(local.ruling < 32 ? time : du_time(slot + 19 - slot % 20), &due);
        for (int i = 0; i < count; i++, occasions++) {
            uncertain += due[i].variant != CSID_CERTAIN;
            sized += due[i].payload.size_part_count > 0;
        }
        struct csid_committed told = du_event(csid, CSID_EVENT_COMMITTED).committed;
        ck_assert(told.ticket == local.ticket && told.ruling == local.ruling &&
                  told.effective.sfn == local.effective.sfn && told.effective.slot == local.effective.slot);
    }
    ck_assert_msg(occasions > 200 && uncertain > 10 && sized > 10, "%d, %d, %d", occasions, uncertain, sized);
}
END_TEST

/* Five trigger states need a subselection: this maps the first three. */
static void add_triggered(uint64_t ue)
{
    du_add(&du, ue, "triggered");
    struct csid_commit select = {
        .ue = ue, .time = du_time(du.slot), .kind = CSID_COMMIT_MAC_CE, .mac_ce = {54, 2, {0, 7}}};
    assert_ok(csid, csid_commit(csid, &select, NULL));
}

START_TEST(offers_and_grants_agree_and_count_own_triggers)
{
    add_triggered(1);
    const struct csid_offer *offers;
    assert_result(csid, csid_offers(csid, 1, du_time(6), NULL, &offers), 0);
    assert_result(csid, csid_offers(csid, 1, du_time(7), NULL, &offers),
                  3); /* 3 ms and a slot after the ACK */
    struct csid_commit first = du_trigger(1, 10, 1, 8);
    struct csid_trigger trigger;
    assert_ok(csid, csid_check_trigger(csid, 1, first.time, &first.dci, &trigger));
    ck_assert(trigger.ruling == CSID_RULING_OK && trigger.pusch.slot == 18 && trigger.signal_count == 2 &&
              trigger.signals[0].time.slot == 10 && trigger.payload.part1_bits == 6);
    assert_ok(csid, csid_commit(csid, &first, NULL));
    assert_ok(csid, csid_check_trigger(csid, 1, first.time, &first.dci, &trigger));
    ck_assert_int_eq(trigger.ruling, CSID_RULING_SECOND_IN_SLOT);
    struct csid_commit hasty = du_trigger(1, 40, 1, 1); /* 12 symbols, where Z is 33 */
    assert_ok(csid, csid_check_trigger(csid, 1, hasty.time, &hasty.dci, &trigger));
    ck_assert(trigger.ruling == CSID_RULING_LATE && trigger.flags == 1U << CSID_RULING_LATE);
    hasty.dci.last_symbol = 14;
    assert_result(csid, csid_check_trigger(csid, 1, hasty.time, &hasty.dci, &trigger), CSID_ERR_INVALID);

    struct csid_search search = {
        .ue = 1, .time = du_time(10), .slots = 3, .dci = {.last_symbol = 1, .csi_request = 2}};
    struct csid_grant grants[64];
    enum csid_ruling why;
    int count = csid_safe_grants(csid, &search, grants, 64, &why);
    ck_assert(count > 0 && why == CSID_RULING_SECOND_IN_SLOT);

    Csid__V1__OffersRequest *request = MAKE(&arena, offers_request);
    SET(request, ue, 1);
    SET(request, slots, 3);
    request->time = client_write_time(&arena, search.time);
    request->dci = client_write_dci(&arena, &search.dci);
    const Csid__V1__Offer *offer = ASK(OFFERS, offers, request)->offers[1];
    ck_assert(offer->codepoint == offers[1].codepoint && offer->part1_bits == offers[1].part1_bits &&
              offer->part2_max_bits == offers[1].part2_max_bits && offer->n_grants == (size_t)count);
    for (int i = 0; i < count; i++)
        ck_assert(offer->grants[i]->dci->slot == grants[i].dci.slot && offer->grants[i]->k2 == grants[i].k2);

    uint64_t ticket;
    assert_result(csid, csid_change_ue(csid, du_replace(1, "4-port", false), &ticket), CSID_QUEUED);
    assert_result(csid, csid_offers(csid, 1, du_time(30), NULL, &offers), 0);
}
END_TEST

/* Rank 1 and CQI 9, with the first nine subbands one above it and the others one below. */
static void send_subband_report(uint64_t ue)
{
    struct csid_commit commit = du_trigger(ue, 10, 2, 10);
    assert_ok(csid, csid_commit(csid, &commit, NULL));
    du_go(&du, 20);
    struct csid_report_entry entry = {
        .resource_count = 1,
        .cqi_count = 1,
        .cqi = {{.wideband = 9, .subband_count = 18}},
        .resources = {{.rank = 1, .has_pmi = true, .pmi = {.i11 = 3, .i2_count = 18}}}};
    for (int s = 0; s < 18; s++) {
        entry.cqi[0].subbands[s] = s < 9 ? 1 : 3;
        entry.resources[0].pmi.i2[s] = (int8_t)(s % 4);
    }
    struct csid_uci uci = {.time = du_time(20),
                           .ue = ue,
                           .part1_detection = CSID_CRC_PASSED,
                           .part2_detection = CSID_CRC_PASSED,
                           .fields = &(struct csid_report){.id = 1, .entries = &entry, .entry_count = 1},
                           .field_count = 1};
    assert_ok(csid, csid_uci(csid, &uci));
    assert_ok(csid, csid_sync(csid));
}

START_TEST(the_mcs_agrees_for_any_table_rank_and_prbs)
{
    add_triggered(1);
    send_subband_report(1);
    struct csid_details details;
    assert_ok(csid, csid_details(csid, 1, du_time(22), &details));
    ck_assert(details.subband_count == 18 && details.subbands[17].prbs.size == 1 && details.i11 == 3 &&
              details.subbands[6].i2 == 2 && details.subbands[6].matrix != 0);
    ck_assert_uint_gt(details.subbands[0].mcs[0], details.subbands[17].mcs[0]);

    struct random random = {2};
    for (int i = 0; i < 100; i++) {
        struct csid_prbs prbs = {0};
        uint8_t octets[sizeof prbs];
        csid_prbs_add(&prbs, random_below(&random, 200), 1 + random_below(&random, 73));
        struct csid_transmission asked = {.ue = 1,
                                          .time = du_time(21 + i),
                                          .mcs_table = random_below(&random, 5),
                                          .loss_db = (float)(i % 3),
                                          .prbs = &prbs,
                                          .rank = (uint8_t)random_below(&random, 3),
                                          .symbols = 12,
                                          .dmrs_res = 12};
        struct csid_choice local;
        assert_ok(csid, csid_choose(csid, &asked, &local));
        Csid__V1__McsRequest *request = MAKE(wire_arena_reset(&arena), mcs_request);
        request->time = client_write_time(&arena, asked.time);
        memcpy(octets, &prbs, sizeof octets);
        SET(request, prbs, client_write_bytes(octets, 35));
        SET(request, mcs_table, (Csid__V1__McsTable)asked.mcs_table);
        COPY(request, &asked, ue), COPY(request, &asked, loss_db), COPY(request, &asked, rank);
        COPY(request, &asked, symbols), COPY(request, &asked, dmrs_res);
        const Csid__V1__McsChoice *told = ASK(MCS, mcs, request);
        ck_assert(told->rank == local.rank && told->mcs[0] == local.mcs[0] && told->tbs[0] == local.tbs[0] &&
                  local.tbs[0] > 0 && told->sinr_db[0] == local.sinr_db[0]);
    }
    assert_result(csid,
                  csid_choose(csid, &(struct csid_transmission){.ue = 1, .time = du_time(21), .rank = 9},
                              &(struct csid_choice){0}),
                  CSID_ERR_INVALID);

    du_add(&du, 2, "triggered");
    struct csid_candidate candidates[] = {
        {.ue = 1, .demand = 1}, {.ue = 99, .demand = 1}, {.ue = 2, .demand = 1}};
    assert_result(csid, csid_whom_to_ask(csid, du_time(22), candidates, 3, 1), 1);
    ck_assert_uint_eq(candidates[0].ue, 2); /* who has never reported */
}
END_TEST

START_TEST(the_fewest_prbs_agree_by_rank_and_level)
{
    add_triggered(1);
    send_subband_report(1);
    struct csid_commit commit = du_trigger(1, 30, 2, 10);
    struct csid_trigger trigger;
    assert_ok(csid, csid_check_trigger(csid, 1, commit.time, &commit.dci, &trigger));
    assert_ok(csid, csid_commit(csid, &commit, NULL));
    struct csid_pusch pusch = {.prbs = 100,
                               .code_rate_x2048 = 240,
                               .qm = 2,
                               .nominal = {{0, 14}, .dmrs = 1 << 2},
                               .tbs = 3624,
                               .alpha_x1000 = 500,
                               .betas = {.ack = {20000}, .csi1 = {2000}, .csi2 = {2000}},
                               .dmrs_res = 12};
    const struct csid_keep keeps[] = {{0}, {.rank = 4}, {.has_level = true, .level = 1}, {.rank = 1}};
    int fewest[4];
    for (size_t i = 0; i < 4; i++) {
        struct csid_part2 told;
        fewest[i] = csid_fewest_prbs(csid, &trigger.payload, &pusch, &keeps[i]);
        assert_ok(csid, csid_part2(csid,
                                   &(struct csid_part2_request){
                                       .time = trigger.pusch, .ue = 1, .pusch = &pusch, .keep = keeps[i]},
                                   &told));
        ck_assert_int_eq(fewest[i], told.fewest_prbs);
    }
    ck_assert(fewest[0] > fewest[1] && fewest[0] > fewest[2] && fewest[1] > 0);
    assert_result(csid,
                  csid_fewest_prbs(csid, &trigger.payload, &pusch,
                                   &(struct csid_keep){.last_rank = true, .ue = 1, .cell = DU_CELL}),
                  fewest[3]);
    assert_result(csid, csid_pusch_keeps(csid, &trigger.payload, &pusch, NULL), 1);

    /* The RI leads Part 1; at rank 1, Part 2 has 3 bits of i11 and 2 bits of i2 for each of 18 subbands. */
    struct csid_phy_tables tables;
    assert_ok(csid, csid_phy_tables(csid, DU_CELL, 1, &tables));
    ck_assert(trigger.payload.size_part_count == 1 && tables.matrices[0].ports == 4 &&
              tables.matrices[0].weights);
    ck_assert_uint_eq(tables.maps[trigger.payload.size_parts[0].map].entries[0], 39);
    struct csid_part2 told;
    assert_ok(csid, csid_part2(csid,
                               &(struct csid_part2_request){
                                   .time = trigger.pusch, .rnti = 101, .part1 = {(const uint8_t[6]){0}, 42}},
                               &told));
    ck_assert_uint_eq(told.bits, 39);
}
END_TEST

START_TEST(lte_occasions_agree_while_pending_and_after)
{
    assert_ok(csid, csid_set_cell(csid, &(struct csid_cell){.id = 2, .lte_prbs = 50}, NULL));
    assert_ok(csid, csid_slot(csid, (struct csid_time){2, 0, 0}, false));
    struct csid_serving_cell cell = {.cell = 2, .lte_transmission_mode = 9, .lte_ports = 8};
    struct csid_ue_change *change = du_ue(1, "lte-8-port");
    change->ue = &(struct csid_ue){.rnti = 5, .cells = &cell, .cell_count = 1};
    assert_ok(csid, csid_add_ue(csid, change, NULL));
    assert_ok(csid, csid_change_ue(csid, du_replace(1, NULL, true), NULL));
    const struct csid_occasion *due;
    struct csid_time time = {2, 1, 0};
    while (assert_due_agrees(time, &due) == 0)
        time = csid_time_add(time, 15, 1);
    ck_assert(due->variant == CSID_OLD && due->lte_type && due->payload.part1_bits > 0);
    struct csid_commit confirm = {.ue = 1, .time = {2, 0, 5}, .kind = CSID_COMMIT_CONFIRM};
    assert_ok(csid, csid_commit(csid, &confirm, NULL));
    ck_assert_int_eq(assert_due_agrees(time, &due), 0);
}
END_TEST

START_TEST(answers_follow_a_jump_in_time)
{
    add_triggered(1);
    du_go(&du, 5000);
    assert_ok(csid, csid_slot(csid, du_time(40), true));
    for (int slot = 41; slot < 44; slot++) {
        struct csid_commit commit = du_trigger(1, slot, 1, 8);
        const struct csid_occasion *due;
        assert_ok(csid, csid_commit(csid, &commit, NULL));
        ck_assert_int_eq(assert_due_agrees(du_time(slot + 8), &due), 1);
    }
}
END_TEST

/* 4-port.json has its CSI-RS in slots 10 mod 20, so a UE that is added in slot 12 may skip slot 19. */
START_TEST(an_optional_occasion_is_listed_only_for_a_handle_that_asks)
{
    du_go(&du, 12);
    du_add(&du, 1, "4-port");
    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(19), &due), 0);

    struct csid *asking = du_connect(&du, (struct csid_options){.optional_occasions = true});
    assert_result(asking, csid_due(asking, du_time(19), &due), 1);
    ck_assert(due->optional && due->payload.part1_bits == 11);
    struct csid_schedule schedule;
    assert_ok(csid, csid_schedule(csid, du_time(19), NULL, &schedule));
    ck_assert(schedule.occasion_count == 0 && schedule.optional_occasion_count == 1);
    du_assert_same_occasions(due, schedule.optional_occasions, 1);
    assert_result(asking, csid_due(asking, du_time(39), &due), 1);
    ck_assert(!due->optional);
    csid_close(asking);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, stop);
    tcase_add_test(tests, occasions_and_rulings_agree_under_random_commits);
    tcase_add_test(tests, offers_and_grants_agree_and_count_own_triggers);
    tcase_add_test(tests, the_mcs_agrees_for_any_table_rank_and_prbs);
    tcase_add_test(tests, the_fewest_prbs_agree_by_rank_and_level);
    tcase_add_test(tests, lte_occasions_agree_while_pending_and_after);
    tcase_add_test(tests, an_optional_occasion_is_listed_only_for_a_handle_that_asks);
    tcase_add_test(tests, answers_follow_a_jump_in_time);
}
