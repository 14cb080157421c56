/* Two daemons get the same load, and one is killed at random points. Nothing may tell the two apart. */
#include <unistd.h>

#include "base/random.h"
#include "client/du.h"

enum {
    UES = 12,
    KILLS = 100,
    LOOK_AHEAD = 4
};

static struct du victim, witness;
static struct random dice = {8};
static int now;

static struct ue {
    bool exists, pending;
    int outstanding;  /* changes: the DU has not signalled them to the UE yet */
    int settled_from; /* a snapshot does not know that a new UE has yet to measure */
} ues[UES];

static struct {
    int occasions, in_outage, triggers, queued;
} seen;

static enum csid_connection connection(void)
{
    struct csid_health health;
    csid_health(victim.csid, &health);
    return health.connection;
}

static void change(uint64_t id)
{
    static const char *const configs[] = {"triggered", "triggered", "4-port", "1-port"};
    struct ue *ue = &ues[id];
    const char *config = configs[random_below(&dice, 4)];
    bool removes = ue->exists && random_below(&dice, 6) == 0;
    if (ue->pending && !removes)
        return;
    struct csid_ue_change *asked =
        ue->exists ? du_replace(id, config, random_below(&dice, 2)) : du_ue(id, config);
    asked->has_from = true;
    asked->from = du_time(now + 1);
    uint64_t ticket;
    for (struct du *du = &victim; du; du = du == &victim ? &witness : NULL)
        assert_result(du->csid,
                      removes ? csid_remove_ue(du->csid, id, &ticket)
                              : (ue->exists ? csid_change_ue : csid_add_ue)(du->csid, asked, &ticket),
                      CSID_QUEUED);
    assert_ok(witness.csid, csid_sync(witness.csid));
    *ue = (struct ue){!removes, !removes && asked->pending, ue->outstanding + 1,
                      ue->exists ? ue->settled_from : now + 80};
    seen.queued += connection() != CSID_UP;
}

static void commit(uint64_t id)
{
    struct ue *ue = &ues[id];
    struct csid_commit commit =
        du_trigger(id, now + 1, (uint8_t)random_below(&dice, 4), (uint8_t)(6 + random_below(&dice, 4)));
    unsigned choice = random_below(&dice, 10);
    if (ue->pending) {
        commit.kind = choice < 7 ? CSID_COMMIT_CONFIRM : CSID_COMMIT_ABORT;
        ue->pending = false;
    } else if (choice < 4) {
        const struct csid_mac_ce ces[] = {
            {54, 2, {0, (uint8_t)(7 << random_below(&dice, 3))}}, /* three trigger states */
            {55, 4, {0x80, 0x42, 2, 0}},                          /* the semi-persistent sets */
            {51, 2, {0, (uint8_t)random_below(&dice, 2)}},        /* the report on PUCCH, on or off */
        };
        commit.kind = CSID_COMMIT_MAC_CE;
        commit.mac_ce = ces[choice % 3];
    } else if (choice == 4) {
        commit.dci = (struct csid_dci){.last_symbol = 1, .sp_csi = true, .sp = {.fdra = 5, .fdra_bits = 16}};
    } else if (ue->outstanding) {
        return;
    }
    struct csid_committed outcome;
    ck_assert_int_ge(csid_commit(victim.csid, &commit, NULL), 0);
    assert_ok(witness.csid, csid_commit(witness.csid, &commit, &outcome));
    seen.triggers += commit.kind == CSID_COMMIT_DCI && commit.dci.csi_request && outcome.ruling < 32;
}

static void compare(struct csid_time time)
{
    const struct csid_occasion *all, *expected = NULL;
    int count = csid_due(victim.csid, time, &all);
    ck_assert_msg(count >= 0, "%s", csid_error(victim.csid));
    for (uint64_t id = 0; id < UES; id++) {
        if (ues[id].outstanding || now < ues[id].settled_from)
            continue;
        int first = 0, own = 0;
        for (int i = count - 1; i >= 0; i--)
            if (all[i].ue == id)
                first = i, own++;
        int wanted = ues[id].exists ? csid_due_ue(witness.csid, id, time, &expected) : 0;
        if (own != wanted)
            ck_abort_msg("slot %d, connection %d: UE %d has %d occasions, not %d", now, connection(), (int)id,
                         own, wanted);
        du_assert_same_occasions(all + first, expected, own);
        seen.occasions += own;
        seen.in_outage += connection() != CSID_UP ? own : 0;
    }
    for (int i = 0; i < count; i++)
        csid_harq(victim.csid,
                  &(struct csid_harq){.ue = all[i].ue, .time = du_time(now), .outcome = CSID_HARQ_ACK});
}

static void poll_all(void)
{
    struct csid_event event;
    while (csid_poll(victim.csid, &event) > 0) {
        if (event.kind == CSID_EVENT_CHANGED) {
            ck_assert_msg(event.changed.result == CSID_OK, "%s", event.changed.text);
            ck_assert_int_gt(ues[event.changed.ue].outstanding--, 0);
        }
        if (event.kind == CSID_EVENT_NOTICE && event.notice.kind == CSID_NOTICE_NOT_RESTORED)
            ck_abort_msg("%s", event.notice.text);
    }
    while (csid_poll(witness.csid, &event) > 0)
        continue;
}

static void run_slots(unsigned count, int step)
{
    for (; count > 0; count--) {
        now += step;
        assert_ok(victim.csid, csid_slot(victim.csid, du_time(now), false));
        assert_ok(witness.csid, csid_slot(witness.csid, du_time(now), false));
        uint64_t id = random_below(&dice, UES);
        if (random_below(&dice, 25) == 0)
            change(id);
        else if (ues[id].exists)
            commit(id);
        compare(du_time(now + LOOK_AHEAD));
        csid_flush(victim.csid);
        csid_flush(witness.csid);
        if (random_below(&dice, 4) != 0)
            poll_all();
    }
}

static void assert_same_ues(void)
{
    assert_ok(victim.csid, csid_sync(victim.csid));
    poll_all();
    for (uint64_t id = 0; id < UES; id++) {
        struct csid_bytes kept, expected;
        ck_assert_int_eq(ues[id].outstanding, 0);
        assert_result(victim.csid, csid_export_ue(victim.csid, id, &kept),
                      ues[id].exists ? CSID_OK : CSID_ERR_NOT_FOUND);
        if (!ues[id].exists)
            continue;
        assert_ok(witness.csid, csid_export_ue(witness.csid, id, &expected));
        ck_assert_msg(kept.size == expected.size && memcmp(kept.data, expected.data, kept.size) == 0,
                      "slot %d: UE %d differs", now, (int)id);
    }
}

START_TEST(every_change_survives_and_every_size_is_known)
{
    du_start(&victim, (struct csid_options){0});
    du_start(&witness, (struct csid_options){0});
    for (int kill = 0; kill < KILLS; kill++) {
        run_slots(random_below(&dice, connection() == CSID_UP ? 100 : 3), 1);
        bool swift = kill % 5 == 2; /* all is acknowledged, and csid is back within the slot */
        if (swift)
            assert_ok(victim.csid, csid_sync(victim.csid));
        test_daemon_kill(&victim.daemon);
        run_slots(swift ? 0 : random_below(&dice, 40), 1);
        if (kill % 10 == 9) /* longer than the SFN can count */
            run_slots(30, 997);
        test_daemon_restart(&victim.daemon);
        if (swift)
            assert_ok(victim.csid, csid_sync(victim.csid));
        unsigned until = random_below(&dice, 3) ? CSID_UP : CSID_RESTORING;
        while (connection() < until) {
            run_slots(1, 1);
            usleep(500);
        }
        if (kill % 4 == 0)
            assert_same_ues();
    }
    assert_same_ues();
    ck_assert_msg(seen.occasions > 1000 && seen.in_outage > 300 && seen.triggers > 100 && seen.queued > 50,
                  "%d, %d, %d, %d", seen.occasions, seen.in_outage, seen.triggers, seen.queued);
    du_stop(&victim);
    du_stop(&witness);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_change_survives_and_every_size_is_known);
}
