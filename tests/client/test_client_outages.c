/* A csid that dies, stalls or hangs up, and a handle that runs out of memory. */
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/api/handle.h"
#include "client/du.h"

static struct du du;

static struct csid_health health_of(const struct csid *csid)
{
    struct csid_health health;
    csid_health(csid, &health);
    return health;
}

static void await_connection(struct csid *csid, enum csid_connection wanted)
{
    while (health_of(csid).connection != wanted)
        du_event(csid, CSID_EVENT_CONNECTION);
}

static void freeze(void)
{
    ck_assert_int_eq(kill(du.daemon.pid, SIGSTOP), 0);
    ck_assert_int_eq(waitpid(du.daemon.pid, NULL, WUNTRACED), du.daemon.pid);
}

static void start_with_a_report(struct csid_options options)
{
    du_start(&du, options);
    du_add(&du, 1, "4-port");
    du_go(&du, 39);
    struct csid_uci uci = du_report(1, 39);
    assert_ok(du.csid, csid_uci(du.csid, &uci));
    assert_ok(du.csid, csid_sync(du.csid));
}

static enum csid_state state_of(struct csid *csid, uint64_t ue)
{
    struct csid_decision decision;
    assert_ok(csid, csid_decision(csid, ue, DU_CELL, &decision));
    return decision.state;
}

START_TEST(changes_wait_for_the_next_daemon)
{
    start_with_a_report((struct csid_options){0});
    struct csid *csid = du.csid;
    assert_ok(csid, csid_subscribe(csid, &(struct csid_subscription){.received = true}));
    test_daemon_kill(&du.daemon);
    assert_result(csid, csid_add_ue(csid, du_ue(2, "4-port"), NULL), CSID_QUEUED);
    assert_result(csid, csid_status(csid, &(struct csid_status){0}), CSID_ERR_DOWN);
    assert_result(csid, csid_harq(csid, &(struct csid_harq){0}), CSID_ERR_DOWN);
    ck_assert_int_eq(state_of(csid, 1), CSID_FRESH);
    struct csid_health health = health_of(csid);
    ck_assert(health.connection == CSID_DOWN && health.outstanding == 1 && health.dropped_harq == 1 &&
              health.outages == 1);

    test_daemon_restart(&du.daemon);
    struct csid_changed changed = du_event(csid, CSID_EVENT_CHANGED).changed;
    ck_assert(changed.ue == 2 && changed.result == CSID_OK && health_of(csid).instance != health.instance);
    ck_assert_int_eq(state_of(csid, 2), CSID_NO_CSI);
    du_go(&du, 79);
    struct csid_uci uci = du_report(1, 79);
    assert_ok(csid, csid_uci(csid, &uci));
    ck_assert_uint_eq(du_event(csid, CSID_EVENT_RECEIVED).received.ue, 1);
    du_stop(&du);
}
END_TEST

START_TEST(what_was_acknowledged_but_lies_ahead_keeps_its_slot)
{
    du_start(&du, (struct csid_options){0});
    struct csid *csid = du.csid;
    du_add(&du, 1, "triggered");
    struct csid_commit select = {
        .ue = 1, .time = du_time(1), .kind = CSID_COMMIT_MAC_CE, .mac_ce = {54, 2, {0, 0x07}}};
    assert_ok(csid, csid_commit(csid, &select, NULL));
    du_go(&du, 200);
    struct csid_commit trigger = du_trigger(1, 201, 1, 8);
    assert_ok(csid, csid_commit(csid, &trigger, NULL));
    select.time = du_time(201);
    select.mac_ce.payload[1] = 0x1c;
    assert_ok(csid, csid_commit(csid, &select, NULL));
    du_go(&du, 202);

    test_daemon_kill(&du.daemon);
    test_daemon_restart(&du.daemon);
    struct csid_schedule schedule;
    assert_ok(csid, csid_schedule(csid, du_time(209), NULL, &schedule));
    ck_assert(schedule.occasion_count == 1 && schedule.occasions->channel == CSID_PUSCH);
    const struct csid_offer *offers;
    for (int slot = 207; slot <= 208; slot++) {
        assert_result(csid, csid_offers(csid, 1, du_time(slot), NULL, &offers), 3);
        ck_assert_uint_eq(offers->state, slot == 207 ? 0 : 2);
    }
    du_stop(&du);
}
END_TEST

START_TEST(a_handle_can_start_before_its_daemon)
{
    test_daemon_start(&du.daemon, NULL);
    test_daemon_kill(&du.daemon);
    struct csid *csid = du.csid = du_connect(&du, (struct csid_options){.start_down = true});
    assert_result(csid, csid_set_cell(csid, &(struct csid_cell){.id = DU_CELL}, NULL), CSID_QUEUED);
    assert_result(csid, csid_add_ue(csid, du_ue(1, "4-port"), NULL), CSID_QUEUED);
    struct csid_commit gaps = {
        .ue = 1,
        .time = du_time(7),
        .kind = CSID_COMMIT_SILENCE,
        .silence = {.kind = CSID_SILENCE_GAP, .slots = 2, .period_slots = 40, .offset_slots = 18}};
    assert_ok(csid, csid_slot(csid, du_time(6), false));
    assert_result(csid, csid_commit(csid, &gaps, NULL), CSID_QUEUED);
    assert_result(csid, csid_decision(csid, 1, DU_CELL, &(struct csid_decision){0}), CSID_ERR_NOT_FOUND);
    test_daemon_restart(&du.daemon);
    assert_ok(csid, csid_sync(csid));
    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(39), &due), 1);
    assert_result(csid, csid_due(csid, du_time(59), &due), 0);
    du_stop(&du);
}
END_TEST

START_TEST(a_stalled_daemon_costs_feedback_but_no_commit)
{
    start_with_a_report((struct csid_options){.silence_ms = 100, .queue_bytes = 4096});
    struct csid *csid = du.csid;
    freeze();
    await_connection(csid, CSID_DOWN);
    struct csid_harq harq = {.ue = 1, .time = du_time(39), .outcome = CSID_HARQ_ACK, .retransmission = true};
    while (csid_harq(csid, &harq) == CSID_OK)
        csid_flush(csid);
    assert_contains(csid_error(csid), "dropped");
    struct csid_commit cancel = {
        .ue = 1, .time = du_time(59), .kind = CSID_COMMIT_RESTATE, .restate.cancelled = true};
    assert_ok(csid, csid_commit(csid, &cancel, NULL));

    ck_assert_int_eq(kill(du.daemon.pid, SIGCONT), 0);
    struct csid_schedule schedule;
    assert_ok(csid, csid_schedule(csid, du_time(59), NULL, &schedule));
    ck_assert(schedule.occasion_count == 0 && health_of(csid).dropped_harq == 1 &&
              state_of(csid, 1) == CSID_FRESH);
    await_connection(csid, CSID_UP);
    du_stop(&du);
}
END_TEST

START_TEST(a_hung_daemon_is_left_for_one_that_takes_its_place)
{
    start_with_a_report((struct csid_options){.silence_ms = 100});
    struct test_daemon successor;
    test_daemon_start(&successor, NULL);
    uint64_t instance = health_of(du.csid).instance;
    freeze();
    ck_assert_int_eq(rename(successor.scheduler.text, du.daemon.scheduler.text), 0);
    assert_ok(du.csid, csid_sync(du.csid));
    ck_assert(health_of(du.csid).instance != instance && state_of(du.csid, 1) == CSID_NO_CSI);
    test_daemon_kill(&du.daemon);
    test_daemon_stop(&successor);
    du_stop(&du);
}
END_TEST

START_TEST(the_same_daemon_keeps_what_it_learnt_and_applies_nothing_twice)
{
    start_with_a_report((struct csid_options){0});
    struct csid *csid = du.csid, *observer = du_connect(&du, (struct csid_options){0});
    du_add(&du, 2, "4-port");
    assert_ok(csid, csid_change_ue(csid, du_replace(1, "1-port", true), NULL));

    /* csid applies these, but their answers are lost with the connection. */
    uint64_t ticket;
    struct csid_commit abort = {.ue = 1, .time = du_time(40), .kind = CSID_COMMIT_ABORT};
    assert_ok(csid, csid_commit(csid, &abort, NULL));
    assert_result(csid, csid_change_ue(csid, du_replace(2, "1-port", true), &ticket), CSID_QUEUED);
    assert_result(csid, csid_add_ue(csid, du_ue(3, "4-port"), &ticket), CSID_QUEUED);
    assert_ok(csid, csid_flush(csid));
    while (csid_decision(observer, 3, DU_CELL, &(struct csid_decision){0}) != CSID_OK)
        assert_ok(observer, csid_sync(observer));
    restore_disconnect(&csid->restore);

    assert_ok(csid, csid_sync(csid));
    int changes = 0;
    for (struct csid_event event; csid_poll(csid, &event) > 0; changes += event.kind == CSID_EVENT_CHANGED)
        ck_assert(event.kind == CSID_EVENT_CONNECTION ||
                  (event.kind == CSID_EVENT_CHANGED && event.changed.result == CSID_OK));
    ck_assert(changes == 2 && state_of(csid, 1) == CSID_FRESH);

    /* It has the abort's snapshot too. */
    du_go(&du, 400);
    test_daemon_kill(&du.daemon);
    test_daemon_restart(&du.daemon);
    struct csid_ue_status status;
    for (uint64_t ue = 1; ue <= 2; ue++) {
        assert_ok(csid, csid_ue_status(csid, ue, &status));
        ck_assert(status.cells[0].pending == (ue == 2));
    }
    csid_close(observer);
    du_stop(&du);
}
END_TEST

START_TEST(a_reader_keeps_the_old_shared_memory_until_the_owner_has_restored)
{
    start_with_a_report((struct csid_options){0});
    du_add(&du, 2, "4-port");
    struct csid *reader = du_connect(&du, (struct csid_options){0});
    assert_ok(reader, csid_remove_ue(reader, 2, NULL));
    test_daemon_kill(&du.daemon);
    test_daemon_restart(&du.daemon);
    await_connection(reader, CSID_DOWN);
    await_connection(reader, CSID_RESTORING);
    ck_assert_int_eq(state_of(reader, 1), CSID_FRESH);
    assert_ok(du.csid, csid_sync(du.csid));
    await_connection(reader, CSID_UP);
    ck_assert_int_eq(state_of(reader, 1), CSID_NO_CSI);
    assert_result(reader, csid_decision(reader, 2, DU_CELL, &(struct csid_decision){0}), CSID_ERR_NOT_FOUND);
    csid_close(reader);
    du_stop(&du);
}
END_TEST

START_TEST(a_lost_commit_forces_a_resynchronisation)
{
    start_with_a_report((struct csid_options){.memory_bytes = 65536});
    struct csid *csid = du.csid;
    test_daemon_kill(&du.daemon);
    await_connection(csid, CSID_DOWN);
    /* Those of single slots free memory for the next as they pass. */
    for (int slot = 40; slot < 3000; slot++) {
        struct csid_commit data = du_trigger(1, slot, 0, 4);
        assert_ok(csid, csid_slot(csid, du_time(slot), false));
        assert_ok(csid, csid_commit(csid, &data, NULL));
        csid_flush(csid);
    }
    struct csid_commit active = {.ue = 1, .time = du_time(3000), .kind = CSID_COMMIT_CELL, .active = true};
    while (csid_commit(csid, &active, NULL) == CSID_OK)
        continue;
    assert_contains(csid_error(csid), "the commit is lost");
    assert_result(csid, csid_commit(csid, &active, NULL), CSID_ERR_LOST);
    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(3019), &due), 1);
    ck_assert(due->doubtful && health_of(csid).lost_commits == 1);

    test_daemon_restart(&du.daemon);
    assert_ok(csid, csid_sync(csid));
    assert_ok(csid, csid_remove_ue(csid, 1, NULL));
    assert_ok(csid, csid_add_ue(csid, du_ue(1, NULL), NULL));
    assert_ok(csid, csid_commit(csid, &active, NULL));
    du_stop(&du);
}
END_TEST

/* Real-time programs lock all that they map. The last page of the 2 GiB of shared memory shows
 * whether that filled it. */
START_TEST(a_process_that_locks_its_memory_does_not_fill_the_shared_memory)
{
    start_with_a_report((struct csid_options){0});
    test_daemon_kill(&du.daemon);
    test_daemon_restart(&du.daemon);
    ck_assert_int_eq(mlockall(MCL_FUTURE), 0);
    assert_ok(du.csid, csid_sync(du.csid));
    ck_assert_int_eq(munlockall(), 0);
    const struct client_mapping *mapping = &du.csid->shm.current;
    size_t last_page = (mapping->size - 1) / (size_t)getpagesize() * (size_t)getpagesize();
    unsigned char resident;
    ck_assert_int_eq(mincore((uint8_t *)mapping->base + last_page, 1, &resident), 0);
    ck_assert_int_eq(resident & 1, 0);
    du_stop(&du);
}
END_TEST

START_TEST(ten_thousand_ues_come_back)
{
    du_start(&du, (struct csid_options){0});
    struct csid *csid = du.csid;
    du_add(&du, 0, "4-port");
    for (uint64_t id = 1, ticket; id < 10000; id++) {
        struct csid_ue_change *change = du_ue(id, NULL);
        change->configurations = &(struct csid_configuration){.base = CSID_COPY};
        assert_result(csid, csid_add_ue(csid, change, &ticket), CSID_QUEUED);
    }
    assert_ok(csid, csid_sync(csid));
    test_daemon_kill(&du.daemon);
    test_daemon_restart(&du.daemon);
    struct csid_status status;
    assert_ok(csid, csid_status(csid, &status));
    ck_assert_uint_eq(status.ues, 10000);
    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(39), &due), CSID_ERR_LIMIT);
    assert_contains(csid_error(csid), "max_due of 4096");
    du_stop(&du);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, changes_wait_for_the_next_daemon);
    tcase_add_test(tests, what_was_acknowledged_but_lies_ahead_keeps_its_slot);
    tcase_add_test(tests, a_handle_can_start_before_its_daemon);
    tcase_add_test(tests, a_stalled_daemon_costs_feedback_but_no_commit);
    tcase_add_test(tests, a_hung_daemon_is_left_for_one_that_takes_its_place);
    tcase_add_test(tests, the_same_daemon_keeps_what_it_learnt_and_applies_nothing_twice);
    tcase_add_test(tests, a_reader_keeps_the_old_shared_memory_until_the_owner_has_restored);
    tcase_add_test(tests, a_lost_commit_forces_a_resynchronisation);
    tcase_add_test(tests, a_process_that_locks_its_memory_does_not_fill_the_shared_memory);
    tcase_add_test(tests, ten_thousand_ues_come_back);
}
