/* Pruning the log, or coming back from a snapshot, must not change what a UE is said to send. */
#include "core/ue_state/ue_state_fixture.h"

#include "base/random.h"
#include "nr/signalling/mac_ce.h"
#include "timing/commits/commit.h"

#include <stdio.h>

enum {
    FIRST_SLOT = 20480 - 300,
    SLOTS = 600,
};

/* clang-format off */
static const char reports[] =
    REPORT(2, ON_APERIODIC, APERIODIC) "," REPORT(3, ON_SEMI_PERSISTENT, APERIODIC) ","
    REPORT_WITH(4, ON_APERIODIC, APERIODIC, ",'carrier':1") "," REPORT(10, ON_PERIODIC, PERIODIC(20, 14, 1)) ","
    REPORT(11, ON_SEMI_PERSISTENT, SP_PUCCH(20, 19, 2)) "," REPORT(12, ON_PERIODIC, SP_PUSCH);
static const char triggers[] =
    TRIGGERS(2, STATE(ENTRY(2, "")) "," STATE(ENTRY(3, "")) "," STATE(ENTRY(4, "")) ","
                STATE(ENTRY(2, "") "," ENTRY(4, ""))) SP_TRIGGER(12);
/* clang-format on */

/* A TDD cell of 30 kHz, and an FDD one of 15 kHz that lags it by a slot. The caller frees it. */
static struct ue_state *new_ue(int64_t from)
{
    struct ue_state_cell cells[] = {{.timing = FIXTURE_TDD_30},
                                    {.timing = FIXTURE_FDD_15, .cell = 1, .ca_slot_offset = 1}};
    struct ue_state *ue = fixture_bare_ue(&(struct ue_state_setup){
        .caps = {.cpus_per_carrier = 8, .cpus = 8}, .cells = cells, .cell_count = 2});
    struct rrc_context second = rrc_context_single((struct nr_band){0, 273}, 0), first = *test_context();
    second.cell = 1;
    struct rrc_other_cell other = {1,
                                   fixture_config(REPORT(8, ON_PERIODIC, PERIODIC(40, 9, 6)), "", &second)};
    first.others = &other;
    first.other_count = 1;
    fixture_configure(ue, (struct rrc_config *)other.config, from, false);
    fixture_configure(ue, fixture_config(reports, triggers, &first), from, false);
    return ue_state_copy(ue, NULL);
}

static struct nr_mac_ce random_mac_ce(struct random *random)
{
    bool on = random_below(random, 3);
    switch (random_below(random, 3)) {
    case 0:
        return (struct nr_mac_ce){NR_LCID_SUBSELECTION, 2, {0, 15 ^ 1U << random_below(random, 4)}};
    case 1:
        return (struct nr_mac_ce){NR_LCID_SP_REPORTS, 2, {0, on}};
    default:
        return (struct nr_mac_ce){NR_LCID_SP_SETS, 2 + on, {on << 7, 3, random_below(random, 64)}};
    }
}

static struct nr_commit random_commit(struct random *random, int64_t slot)
{
    unsigned kind = random_below(random, 40), cell = random_below(random, 2);
    int64_t soon = (cell ? slot / 2 : slot) + 1 + random_below(random, 4);
    struct nr_commit commit = {slot, NR_COMMIT_DCI,
                               .dci = fixture_dci(random_below(random, 4), true, 4 - slot % 5 + 5)};
    if (kind < 2)
        return (struct nr_commit){soon, NR_COMMIT_BWP, cell, .bwp = {random_below(random, 4) == 0, NR_NO_ID}};
    if (kind < 3)
        return (struct nr_commit){slot / 2 + 1, NR_COMMIT_CELL, 1, .active = random_below(random, 3)};
    if (kind < 7)
        return (struct nr_commit){
            soon, NR_COMMIT_SILENCE, cell,
            .silence = {.kind = NR_SILENCE_AWAKE, .slots = 1 + random_below(random, 20)}};
    if (kind < 17)
        return (struct nr_commit){slot, NR_COMMIT_MAC_CE, .mac_ce = random_mac_ce(random)};
    if (kind < 22) {
        commit = (struct nr_commit){slot, NR_COMMIT_SP_DCI, .dci = fixture_dci(0, false, 0)};
        nr_sp_set_fields(&commit.dci.sp, slot % 5 == 2, 1);
    }
    return commit;
}

static void assert_same(const struct ue_state *a, const struct ue_state *b, int64_t slot)
{
    char expected[512];
    struct nr_transmission sent[2][16];
    snprintf(expected, sizeof expected, "%s", fixture_due_text(a, 0, slot, false));
    const char *found = fixture_due_text(b, 0, slot, false);
    if (strcmp(found, expected) != 0)
        ck_abort_msg("slot %lld: \"%s\", not \"%s\"", (long long)slot, found, expected);
    for (unsigned cell = 0; cell < 2; cell++) {
        unsigned count = ue_state_transmissions(a, cell, cell ? slot / 2 : slot, sent[0], NULL, 16);
        if (ue_state_transmissions(b, cell, cell ? slot / 2 : slot, sent[1], NULL, 16) != count ||
            memcmp(sent[0], sent[1], count * sizeof sent[0][0]) != 0)
            ck_abort_msg("slot %lld: the CSI-RS of cell %u differ", (long long)slot, cell);
    }
}

static void restore(struct ue_state *to, const struct ue_state *from)
{
    static struct ue_state_saved saved;
    struct error error = {""};
    for (unsigned cell = 0; cell < 2; cell++)
        ck_assert_msg(ue_state_save(from, cell, &saved) && ue_state_restore(to, &saved, &error), "%s",
                      error.text);
}

START_TEST(pruning_and_restoring_change_no_later_answer)
{
    struct random random = {_i};
    struct ue_state *whole = new_ue(FIRST_SLOT / 2), *pruned = new_ue(FIRST_SLOT / 2),
                    *restored = new_ue(NR_SLOT_MIN);
    bool drx = _i % 2;
    struct nr_commit commit = {FIRST_SLOT, NR_COMMIT_SILENCE,
                               .silence = {NR_SILENCE_DRX, true, drx ? 12 : 0, 20, 1}};
    assert_ok(fixture_ruling(whole, commit));
    assert_ok(fixture_ruling(pruned, commit));
    int64_t slot = FIRST_SLOT;
    for (; slot < FIRST_SLOT + SLOTS; slot++) {
        ue_state_prune_log(pruned, 0, slot - 2);
        commit = random_commit(&random, slot);
        if (random_below(&random, 3) == 0)
            ck_assert_str_eq(fixture_ruling(pruned, commit), fixture_ruling(whole, commit));
        assert_same(whole, pruned, slot);
    }
    ck_assert_uint_lt(ue_state_csi_state(pruned)->size, ue_state_csi_state(whole)->size);

    /* A snapshot does not say which reports still wait for a measurement, so let them have one. */
    assert_ok(fixture_send_ce(pruned, slot, NR_LCID_SP_SETS, "800307"));
    assert_ok(fixture_ruling(pruned, (struct nr_commit){slot, NR_COMMIT_SILENCE,
                                                        .silence = {.kind = NR_SILENCE_AWAKE, .slots = 80}}));
    restore(restored, pruned);
    for (slot += 120; slot < FIRST_SLOT + SLOTS + 200; slot++)
        assert_same(pruned, restored, slot);
    ue_state_free(whole);
    ue_state_free(pruned);
    ue_state_free(restored);
}
END_TEST

START_TEST(a_triggered_report_outlives_a_bwp_switch_after_its_csi_rs)
{
    struct ue_state *ue =
        fixture_ue(NULL, REPORT(2, ON_APERIODIC, APERIODIC), TRIGGERS(1, STATE(ENTRY(2, ""))));
    assert_ok(fixture_send_dci(ue, 100, fixture_dci(1, true, 8)));
    assert_ok(fixture_switch_bwp(ue, 103, 1));
    ue_state_prune_log(ue, 0, 106);
    assert_due(ue, 108, "pusch:2");
}
END_TEST

START_TEST(new_tci_states_in_quick_succession_keep_the_measurement)
{
    struct ue_state *ue = fixture_ue(NULL, REPORT(4, ON_SEMI_PERSISTENT, SP_PUCCH(20, 19, 1)), "");
    assert_ok(fixture_send_ce(ue, 0, NR_LCID_SP_REPORTS, "0001"));
    assert_ok(fixture_send_ce(ue, 0, NR_LCID_SP_SETS, "800301"));
    for (int64_t slot = 100; slot < 103; slot++)
        assert_ok(fixture_send_ce(ue, slot, NR_LCID_SP_SETS, "800302"));
    ue_state_prune_log(ue, 0, 115);
    assert_due(ue, 119, "pucch1:4"); /* on the CSI-RS of slot 104 */
}
END_TEST

START_TEST(requests_that_together_starve_a_report_are_remembered_together)
{
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 2},
                   REPORT(2, ON_APERIODIC, APERIODIC) "," REPORT(4, ON_PERIODIC, PERIODIC(20, 14, 1)),
                   TRIGGERS(1, STATE(ENTRY(2, ""))));
    assert_ok(fixture_send_dci(ue, 97, fixture_dci(1, true, 6)));
    ck_assert_str_eq(fixture_send_dci(ue, 98, fixture_dci(1, true, 8)),
                     "starves"); /* at the CSI-RS of slot 102 */
    ue_state_prune_log(ue, 0, 112);
    assert_due(ue, 114, "pucch1:4?");
    ck_assert(ue_state_prune_log(ue, 0, 200));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, requests_that_together_starve_a_report_are_remembered_together);
    tcase_add_loop_test(tests, pruning_and_restoring_change_no_later_answer, 0, 8);
    tcase_add_test(tests, a_triggered_report_outlives_a_bwp_switch_after_its_csi_rs);
    tcase_add_test(tests, new_tci_states_in_quick_succession_keep_the_measurement);
}
