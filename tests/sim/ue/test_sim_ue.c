/* The simulated UE on its own: when it reports, and what it omits. */
#include "sim/gnb/population.h"
#include "sim/ue/examples.h"
#include "sim/ue/timing.h"
#include "sim/ue/uci.h"
#include "support/test.h"

#include <stdlib.h>

static struct sim_setup setup;
static struct sim_population population;

static struct sim_ue *attach(enum sim_example example, unsigned period_slots)
{
    struct error error;
    setup = sim_setup_default();
    setup.kinds[0].rrc = sim_example(example);
    setup.ues = 1;
    setup.period_slots = period_slots;
    ck_assert_msg(sim_population_make(&population, &setup, &error), "%s", error.text);
    sim_ue_attach(&population.members[0].ue, 0);
    return &population.members[0].ue;
}

static void detach(void)
{
    sim_population_free(&population);
    population = (struct sim_population){0};
}

/* Bit i: it sends report i. */
static unsigned sent_in(const struct sim_ue *ue, int64_t slot)
{
    struct sim_occasion occasion;
    unsigned ids = 0;
    sim_ue_occasion(ue, slot, 0, &occasion);
    for (unsigned i = 0; i < occasion.count; i++)
        ids |= 1U << occasion.reports[i].config->id;
    return ids;
}

static struct nr_pusch grant_of(uint16_t prbs)
{
    return (struct nr_pusch){.prbs = prbs,
                             .symbols = {.count = 14, .dmrs = 1 << 2},
                             .layers = 1,
                             .qm = 2,
                             .code_rate_x2048 = 1024,
                             .alpha_x1000 = 1000,
                             .betas = {{2000, 2000, 2000}, {2000, 2000}, {2000, 2000}, 0}};
}

START_TEST(the_pattern_suits_the_occasions)
{
    attach(SIM_EXAMPLE_4_PORT, 0);
    ck_assert_str_eq(population.pattern.name, "DDDSU");
    detach();
    attach(SIM_EXAMPLE_4_PORT, 8);
    ck_assert_str_eq(population.pattern.name, "FDD");
}
END_TEST

START_TEST(a_request_displaces_the_periodic_report_of_its_slot)
{
    struct sim_ue *ue = attach(SIM_EXAMPLE_32_PORT, 0);
    ck_assert_uint_eq(sent_in(ue, 99), 1 << 0);
    ck_assert_uint_eq(sent_in(ue, 104), 0);
    ck_assert(sim_ue_hear_dci(ue, &(struct sim_dci){SIM_DCI_REQUEST, 92, 3, 7, grant_of(50)}, NULL));
    ck_assert_uint_eq(sent_in(ue, 99), 1 << 1 | 1 << 2);
    ck_assert_uint_eq(sent_in(ue, 119), 1 << 0);
}
END_TEST

/* At 30 kHz a MAC CE acknowledged in slot 104 holds from slot 111. States 1 and 4 get codepoints 1 and 2. */
START_TEST(a_subselection_maps_codepoints_3_ms_after_its_ack)
{
    struct sim_ue *ue = attach(SIM_EXAMPLE_TRIGGERED, 0);
    struct error error;
    ck_assert(sim_ue_hear_mac_ce(ue, 104, &(struct nr_mac_ce){NR_LCID_SUBSELECTION, 2, {0x00, 0x12}}, NULL));
    ck_assert(!sim_ue_hear_dci(ue, &(struct sim_dci){SIM_DCI_REQUEST, 110, 2, 9, grant_of(50)}, &error));
    assert_contains(error.text, "CSI request 2");
    ck_assert(sim_ue_hear_dci(ue, &(struct sim_dci){SIM_DCI_REQUEST, 111, 2, 8, grant_of(50)}, NULL));
    ck_assert(sim_ue_hear_dci(ue, &(struct sim_dci){SIM_DCI_REQUEST, 116, 1, 8, grant_of(50)}, NULL));
    ck_assert_uint_eq(sent_in(ue, 119), 1 << 0 | 1 << 1);
    ck_assert_uint_eq(sent_in(ue, 124), 1 << 1);
}
END_TEST

START_TEST(semi_persistent_reports_come_only_while_they_are_on)
{
    struct sim_ue *ue = attach(SIM_EXAMPLE_TRIGGERED, 0);
    ck_assert_uint_eq(sent_in(ue, 99), 0);
    ck_assert(sim_ue_hear_mac_ce(ue, 104, &(struct nr_mac_ce){NR_LCID_SP_REPORTS, 2, {0x00, 0x01}}, NULL));
    ck_assert_uint_eq(sent_in(ue, 159), 1 << 2);
    ck_assert(sim_ue_hear_dci(ue, &(struct sim_dci){SIM_DCI_ACTIVATION, 175, 0, 4, grant_of(50)}, NULL));
    ck_assert_uint_eq(sent_in(ue, 219), 1 << 3);
    ck_assert_uint_eq(sent_in(ue, 239), 1 << 2);
    ck_assert(sim_ue_hear_dci(ue, &(struct sim_dci){.kind = SIM_DCI_RELEASE, .slot = 240}, NULL));
    ck_assert_uint_eq(sent_in(ue, 259), 1 << 2);
    ck_assert(sim_ue_hear_mac_ce(ue, 264, &(struct nr_mac_ce){NR_LCID_SP_REPORTS, 2, {0x00, 0x00}}, NULL));
    ck_assert_uint_eq(sent_in(ue, 279), 0);
}
END_TEST

static struct sim_uci *type2_on(struct sim_ue *ue, int64_t slot, uint16_t prbs)
{
    struct sim_occasion occasion;
    ck_assert(sim_ue_hear_dci(ue, &(struct sim_dci){SIM_DCI_REQUEST, slot - 9, 2, 9, grant_of(prbs)}, NULL));
    ck_assert(sim_ue_occasion(ue, slot, 0, &occasion));
    struct sim_uci *uci = sim_ue_send(ue, &occasion, NULL);
    ck_assert_ptr_nonnull(uci);
    return uci;
}

/* Part 1 has RI, CQI, 18 subband CQIs and K_NZ: 2 + 4 + 36 + 6 bits. With its CRC, and a beta of 2 at one bit
 * per element, it takes 118 of the 156 elements of one PRB. */
START_TEST(type_2_loses_groups_on_a_small_grant)
{
    struct sim_ue *ue = attach(SIM_EXAMPLE_32_PORT, 0);
    struct sim_uci *whole = type2_on(ue, 104, 50);
    struct sim_uci *cut = type2_on(ue, 124, 1);
    ck_assert_uint_eq(whole->part1.at, 48);
    ck_assert_uint_eq(whole->cut.omitted_levels, 0);
    ck_assert_uint_eq(whole->reports[0].kept.sub_reports[0].groups, 3);
    ck_assert_uint_eq(cut->part1.at, 48);
    ck_assert_uint_le(cut->part2.at, 156 - 118);
    ck_assert_uint_ge(cut->cut.omitted_levels, 2);
    ck_assert_uint_eq(cut->reports[0].kept.sub_reports[0].groups, 3 - cut->cut.omitted_levels);
    free(whole);
    free(cut);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, detach);
    tcase_add_test(tests, the_pattern_suits_the_occasions);
    tcase_add_test(tests, a_request_displaces_the_periodic_report_of_its_slot);
    tcase_add_test(tests, a_subselection_maps_codepoints_3_ms_after_its_ack);
    tcase_add_test(tests, semi_persistent_reports_come_only_while_they_are_on);
    tcase_add_test(tests, type_2_loses_groups_on_a_small_grant);
}
