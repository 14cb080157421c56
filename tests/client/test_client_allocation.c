/* SLOT and LOCAL calls never allocate: not while csid is down, nor while it is restored. */
#include <unistd.h>

#include "client/du.h"
#include "support/allocations.h"

static struct du du;
static unsigned counted, events, occasions;

/* Without assertions, which allocate. */
static void run_slot(struct csid *csid, int slot, const struct csid_ue_change *change)
{
    static const struct csid_report_entry entry = {.resource_count = 1, .resources = {{.rank = 1}}};
    static const struct csid_report fields = {.entries = &entry, .entry_count = 1};
    struct csid_time time = du_time(slot);
    const struct csid_occasion *due;
    csid_slot(csid, time, false);
    for (int i = csid_due(csid, time, &due); i-- > 0; occasions++) {
        struct csid_uci uci = du_report(due[i].ue, slot);
        csid_uci(csid, &uci);
        csid_uci(csid, &(struct csid_uci){.time = time, .ue = 9, .fields = &fields, .field_count = 1});
    }
    csid_harq(csid, &(struct csid_harq){.ue = 1, .time = time, .outcome = CSID_HARQ_ACK});
    csid_decision(csid, 1, DU_CELL, &(struct csid_decision){0});
    csid_details(csid, 1, time, &(struct csid_details){0});
    csid_choose(csid, &(struct csid_transmission){.ue = 1, .time = time, .symbols = 12, .prb_count = 50},
                &(struct csid_choice){0});
    csid_whom_to_ask(csid, time, (struct csid_candidate[]){{1, 1, 0}, {2, 1, 0}}, 2, 1);

    struct csid_commit commit = du_trigger(2, slot + 1, 1, 8);
    struct csid_trigger trigger;
    csid_offers(csid, 2, time, NULL, &(const struct csid_offer *){NULL});
    csid_safe_grants(csid, &(struct csid_search){.ue = 2, .time = time, .dci = commit.dci},
                     &(struct csid_grant){0}, 1, NULL);
    csid_check_trigger(csid, 2, commit.time, &commit.dci, &trigger);
    csid_commit(csid, &commit, NULL);
    csid_commit(
        csid,
        &(struct csid_commit){.ue = 2, .time = time, .kind = CSID_COMMIT_MAC_CE, .mac_ce = {54, 2, {0, 7}}},
        NULL);
    if (slot % 16 == 0)
        csid_change_ue(csid, change, &(uint64_t){0});
    csid_flush(csid);
    for (struct csid_event event; csid_poll(csid, &event) > 0;)
        events |= 1U << event.kind;
}

static void run_until(enum csid_connection connection, int slots)
{
    const struct csid_ue_change *change = du_replace(3, "4-port", false);
    for (struct csid_health health; slots > 0; slots -= health.connection == connection) {
        unsigned before = allocations;
        run_slot(du.csid, ++du.slot, change);
        csid_health(du.csid, &health);
        counted += allocations - before;
        usleep(200);
    }
}

START_TEST(no_slot_allocates)
{
    du_start(&du, (struct csid_options){0});
    du_add(&du, 1, "4-port");
    du_add(&du, 2, "triggered");
    du_add(&du, 3, "4-port");
    struct csid_subscription all = {.decisions = true,
                                    .received = true,
                                    .precoders = true,
                                    .notices = true,
                                    .rulings = true,
                                    .occasions = true,
                                    .signals = true};
    assert_ok(du.csid, csid_subscribe(du.csid, &all));
    run_until(CSID_UP, 100);
    assert_ok(du.csid, csid_sync(du.csid));
    test_daemon_kill(&du.daemon);
    run_until(CSID_DOWN, 100);
    test_daemon_restart(&du.daemon);
    run_until(CSID_UP, 100);
    ck_assert_uint_eq(counted, 0);
    ck_assert_uint_eq(events, (2U << CSID_EVENT_SCHEDULE) - 2); /* every kind */
    ck_assert_uint_gt(occasions, 100);
    ck_assert_uint_gt(allocations, 0); /* the test's own: so they are counted */
    du_stop(&du);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, no_slot_allocates);
}
