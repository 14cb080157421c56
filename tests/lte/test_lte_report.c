#include "base/random.h"
#include "lte/lte_support.h"
#include "support/test.h"

#define assert_refused(csi_state, subframe, bits, cause)                                                     \
    do {                                                                                                     \
        struct error refusal = test_lte_refusal(csi_state, subframe, bits);                                  \
        assert_contains(refusal.text, cause);                                                                \
    } while (0)

/* CQI in subframes 5n+2, and RI in 5n+1. */
static struct lte_csi_state wideband(unsigned submode, struct lte_context context)
{
    context.prbs = 25;
    return test_lte_state(
        (struct lte_config){.cqi_pmi_index = 4, .has_ri = true, .ri_index = 1, .submode = (uint8_t)submode},
        context);
}

START_TEST(an_8_port_ue_changes_its_pti_and_its_rank)
{
    struct lte_csi_state csi_state = test_lte_8_ports();
    struct lte_report report = test_lte_receive(&csi_state, 2, "1010 0011");
    ck_assert(report.cqi[0] == 10 && report.codewords == 1 && report.i2 == 3 && report.unusable);

    report = test_lte_receive(&csi_state, 51, "001 0");
    ck_assert(report.rank == 2 && report.pti == 0);
    ck_assert_uint_eq(test_lte_receive(&csi_state, 52, "1001").i1, 9);
    report = test_lte_receive(&csi_state, 57, "1100 111 0101");
    ck_assert(report.cqi[0] == 12 && report.spatial_offset == -1 && report.cqi[1] == 13);
    ck_assert(report.i1 == 9 && report.i2 == 5 && !report.unusable);

    test_lte_receive(&csi_state, 101, "001 1");
    report = test_lte_receive(&csi_state, 107, "0111 010 11 10");
    ck_assert(report.cqi[0] == 7 && report.cqi[1] == 5 && report.i1 == 9 && report.i2 == 6);
    ck_assert(report.subband == 2 && report.prbs.first == 16 && report.comparable && !report.unusable);

    test_lte_receive(&csi_state, 151, "010 1");
    report = test_lte_receive(&csi_state, 157, "0111 000 10 00");
    ck_assert(report.rank == 3 && report.i2 == 10 && report.unusable && !report.comparable);
}
END_TEST

START_TEST(the_last_subband_of_100_prbs_is_short_and_nothing_lies_beyond_it)
{
    struct lte_csi_state csi_state = test_lte_8_ports();
    struct lte_report report = test_lte_receive(&csi_state, 22, "1111 0000 10");
    ck_assert(report.subband == 12 && report.prbs.first == 96 && report.prbs.count == 4);
    assert_refused(&csi_state, 22, "1111 0000 11",
                   "subframe 22: subband label 3 lies beyond bandwidth part 3");
    ck_assert_uint_eq(test_lte_receive(&csi_state, 7, "1111 0000 11").subband, 3);
}
END_TEST

START_TEST(rank_8_needs_no_first_pmi)
{
    struct lte_csi_state csi_state = test_lte_8_ports();
    test_lte_receive(&csi_state, 1, "111 0");
    struct lte_occasion occasion;
    ck_assert(lte_occasion_at(&csi_state, 2, &occasion) && occasion.type == LTE_TYPE_2A &&
              occasion.bits == 0);
    ck_assert(!test_lte_receive(&csi_state, 7, "1111 000").unusable);
}
END_TEST

START_TEST(a_lost_ri_casts_doubt_until_the_next)
{
    struct lte_csi_state csi_state = test_lte_8_ports();
    test_lte_receive(&csi_state, 1, "000 0");
    lte_lose(&csi_state, 51);
    ck_assert(test_lte_receive(&csi_state, 52, "0110").occasion.doubtful);
    ck_assert(test_lte_receive(&csi_state, 57, "1000 0001").occasion.doubtful);
    assert_refused(&csi_state, 67, "1000 000 0001", "has 8 bits at rank 1, not 11; the last RI was lost");
    ck_assert(!test_lte_receive(&csi_state, 101, "000 1").occasion.doubtful);
    struct lte_report report = test_lte_receive(&csi_state, 102, "1000 0001");
    ck_assert(!report.occasion.doubtful && report.unusable); /* its first PMI may have been of rank 2 */
}
END_TEST

START_TEST(a_lost_first_pmi_takes_the_older_one_with_it_and_a_lost_cqi_does_not)
{
    struct lte_csi_state csi_state = test_lte_8_ports();
    test_lte_receive(&csi_state, 1, "000 0");
    test_lte_receive(&csi_state, 2, "0110");
    lte_lose(&csi_state, 7);
    ck_assert(!test_lte_receive(&csi_state, 17, "1000 0001").unusable);
    lte_lose(&csi_state, 22);
    struct lte_report report = test_lte_receive(&csi_state, 27, "1000 0001");
    ck_assert(report.unusable && !report.occasion.doubtful);
}
END_TEST

START_TEST(submode_1_sends_rank_and_first_pmi_as_one_value)
{
    struct lte_csi_state csi_state = wideband(1, (struct lte_context){.ports = 8, .tm = 9, .layers = 4});
    struct lte_report report = test_lte_receive(&csi_state, 1, "01111");
    ck_assert(report.rank == 2 && report.i1 == 14);
    report = test_lte_receive(&csi_state, 6, "10011");
    ck_assert(report.rank == 4 && report.i1 == 2);
    report = test_lte_receive(&csi_state, 7, "0001 011 111");
    ck_assert(report.i1 == 2 && report.i2 == 7 && report.spatial_offset == 3 && report.cqi[1] == 0);
    assert_refused(&csi_state, 11, "10100", "rank 5 is above the UE's 4 layers");
    assert_refused(&csi_state, 11, "11011", "value 27 is reserved");
}
END_TEST

START_TEST(submode_2_subsamples_both_indices)
{
    struct lte_csi_state csi_state = wideband(2, (struct lte_context){.ports = 8, .tm = 9});
    struct lte_report report = test_lte_receive(&csi_state, 2, "1001 101 1");
    ck_assert(report.i1 == 10 && report.i2 == 2 && !report.unusable);
    test_lte_receive(&csi_state, 6, "010");
    report = test_lte_receive(&csi_state, 7, "1110 100 1 101");
    ck_assert(report.i1 == 2 && report.i2 == 9 && report.spatial_offset == -4 && report.cqi[1] == 15);
    test_lte_receive(&csi_state, 11, "110");
    ck_assert_uint_eq(test_lte_receive(&csi_state, 12, "1110 000 11").i1, 3);
}
END_TEST

START_TEST(the_transmission_mode_decides_what_a_higher_rank_adds)
{
    struct lte_csi_state csi_state = wideband(0, (struct lte_context){.ports = 2, .tm = 4});
    ck_assert_uint_eq(test_lte_receive(&csi_state, 2, "0101 11").pmi, 3);
    test_lte_receive(&csi_state, 6, "1");
    ck_assert_uint_eq(test_lte_receive(&csi_state, 7, "0101 001 1").cqi[1], 4);
    assert_refused(&csi_state, 10248, "0101", "subframe 8: no report is due");

    csi_state = wideband(0, (struct lte_context){.ports = 4, .tm = 3});
    test_lte_receive(&csi_state, 1, "11");
    struct lte_report report = test_lte_receive(&csi_state, 2, "0101");
    ck_assert(report.rank == 4 && report.codewords == 1);

    csi_state = wideband(0, (struct lte_context){.ports = 4, .tm = 8, .without_pmi = true});
    ck_assert_uint_eq(test_lte_receive(&csi_state, 2, "0101").occasion.type, LTE_TYPE_4);
    csi_state = wideband(0, (struct lte_context){.ports = 4, .tm = 4, .first_rank = 2});
    ck_assert_uint_eq(test_lte_receive(&csi_state, 2, "0101 000 1110").pmi, 14);
}
END_TEST

START_TEST(a_simulated_ue_sends_the_nearest_that_a_report_can_carry)
{
    struct lte_csi_state ue = test_lte_8_ports();
    struct lte_wish wish = {.rank = 3, .pti = 1, .cqi = {14, 3}, .i2 = 9, .subband = 12};
    uint8_t octets[2];
    struct bit_writer writer = {octets, 16, 0};
    ck_assert(!lte_send(&ue, 0, &wish, &writer));
    ck_assert(lte_send(&ue, 1, &wish, &writer) && lte_send(&ue, 12, &wish, &writer));
    ck_assert_uint_eq(writer.at, 15);
    ck_assert_mem_eq(octets, "\x5e\x74", 2); /* 010 1, then 1110 011 10 10 */
}
END_TEST

static void fill(struct random *random, void *object, size_t size, uint32_t bound)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)object)[i] = (uint8_t)random_below(random, bound);
}

START_TEST(both_ends_keep_one_state_whatever_the_ue_wishes)
{
    struct lte_csi_state cell =
        _i ? wideband((unsigned)_i, (struct lte_context){.ports = 8, .tm = 9, .layers = 4})
           : test_lte_8_ports();
    struct lte_csi_state ue = cell;
    struct random random = {(uint64_t)_i};
    for (int64_t subframe = 9000; subframe < 13000; subframe++) {
        struct lte_wish wish;
        fill(&random, &wish, sizeof wish, 18);
        wish.pti %= 2;
        uint8_t octets[2];
        struct bit_writer writer = {octets, LTE_MAX_REPORT_BITS, 0};
        struct lte_report report;
        if (lte_send(&ue, subframe, &wish, &writer))
            ck_assert(lte_receive(&cell, subframe, (struct bits){octets, writer.at}, &report, NULL) &&
                      memcmp(&cell, &ue, sizeof ue) == 0);
    }
}
END_TEST

START_TEST(damaged_csi_states_still_give_answers_in_range)
{
    struct random random = {20};
    const struct lte_csi_state sound = test_lte_8_ports();
    unsigned due = 0;
    for (unsigned round = 0; round < 10000; round++) {
        struct lte_csi_state csi_state = sound;
        for (unsigned damage = 0; damage < 8; damage++)
            fill(&random, (uint8_t *)&csi_state + random_below(&random, sizeof csi_state), 1,
                 round % 2 ? 256 : 3);
        int64_t subframe = 2 + 5 * (int64_t)random_below(&random, 10) - (round % 5 == 0);
        struct lte_key keys[LTE_MAX_KEYS];
        for (unsigned i = lte_keys(&csi_state.schedule, keys); i-- > 0;)
            ck_assert(LTE_CYCLE_SUBFRAMES % keys[i].period == 0 && keys[i].offset < keys[i].period);
        ck_assert(lte_reference_subframe(&csi_state.schedule, subframe) > subframe - 14);
        uint8_t octets[2];
        struct bit_writer writer = {octets, 16, 0};
        due += lte_send(&csi_state, subframe, &(struct lte_wish){.rank = 9}, &writer);
        lte_lose(&csi_state, subframe);
        ck_assert_uint_le(writer.at, LTE_MAX_REPORT_BITS);
    }
    ck_assert_uint_gt(due, 2500);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_8_port_ue_changes_its_pti_and_its_rank);
    tcase_add_test(tests, the_last_subband_of_100_prbs_is_short_and_nothing_lies_beyond_it);
    tcase_add_test(tests, rank_8_needs_no_first_pmi);
    tcase_add_test(tests, a_lost_ri_casts_doubt_until_the_next);
    tcase_add_test(tests, a_lost_first_pmi_takes_the_older_one_with_it_and_a_lost_cqi_does_not);
    tcase_add_test(tests, submode_1_sends_rank_and_first_pmi_as_one_value);
    tcase_add_test(tests, submode_2_subsamples_both_indices);
    tcase_add_test(tests, the_transmission_mode_decides_what_a_higher_rank_adds);
    tcase_add_test(tests, a_simulated_ue_sends_the_nearest_that_a_report_can_carry);
    tcase_add_loop_test(tests, both_ends_keep_one_state_whatever_the_ue_wishes, 0, 3);
    tcase_add_test(tests, damaged_csi_states_still_give_answers_in_range);
}
