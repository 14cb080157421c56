#include "base/macros.h"
#include "nr/uci/grant.h"
#include "nr/uci/pucch.h"
#include "nr/uci/samples.h"
#include "support/test.h"

static struct error error;

#define assert_symbols(grant, part1, part2, want_ack, want_csi1, want_csi2)                                  \
    do {                                                                                                     \
        ck_assert_msg(nr_pusch_check(&(grant), &error), "%s", error.text);                                   \
        struct nr_uci_symbols got = nr_pusch_uci_symbols(&(grant), part1, part2);                            \
        ck_assert_uint_eq(got.ack, want_ack);                                                                \
        ck_assert_uint_eq(got.csi1, want_csi1);                                                              \
        ck_assert_uint_eq(got.csi2, want_csi2);                                                              \
    } while (0)

START_TEST(code_blocks_count_their_filler_bits)
{
    static const struct {
        uint32_t tbs, rate_x1024, count, bits;
    } rows[] = {
        {24, 900, 1, 70},     /* graph 2 for any small block: 40 / 6 gives Z = 7 */
        {504, 449, 1, 720},   /* 520 / 8 gives Z = 72 */
        {3824, 686, 1, 3840}, /* 686 / 1024 is just below 0.67 */
        {3824, 687, 1, 3872}, /* graph 1: 3840 / 22 gives Z = 176 */
        {8456, 700, 2, 4576}, /* (8480 + 48) / 2 / 22 gives Z = 208 */
        {8456, 256, 3, 2880}, /* graph 2 at a rate of 1/4: (8480 + 72) / 3 / 10 gives Z = 288 */
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct nr_pusch grant = {.tbs = rows[i].tbs, .code_rate_x2048 = (uint16_t)(2 * rows[i].rate_x1024)};
        ck_assert_uint_eq(nr_pusch_code_blocks(&grant).count, rows[i].count);
        ck_assert_uint_eq(nr_pusch_code_blocks(&grant).bits, rows[i].bits);
    }
}
END_TEST

START_TEST(each_field_takes_its_bits_and_crc_times_beta)
{
    struct nr_pusch grant = sample_grant();
    assert_symbols(grant, 11, 12, 0, 18, 29); /* 11 * 1.6 and (12 + 6) * 1.6, rounded up */
    assert_symbols(grant, 19, 20, 0, 40, 50); /* (19 + 6) * 1.6 is exactly 40 */
    grant.harq_ack_bits = 1;
    assert_symbols(grant, 41, 0, 11, 84, 0); /* 12.625 * 0.8 */
    grant.harq_ack_bits = 11;
    assert_symbols(grant, 41, 1000, 71, 84, 461 - 71 - 84);
    grant.harq_ack_bits = 12;
    assert_symbols(grant, 41, 0, 72, 84, 0); /* 18 * 5 * 0.8 */
    grant.harq_ack_bits = 200;
    assert_symbols(grant, 41, 9, 384, 461 - 384, 0); /* HARQ-ACK stops at 0.8 * 480 */
    ck_assert(nr_pusch_uci_symbols(&grant, 41, 9).csi1_starved);
}
END_TEST

START_TEST(part_1_avoids_the_elements_reserved_for_two_bits_and_part_2_does_not)
{
    struct nr_pusch grant = sample_grant();
    assert_symbols(grant, 500, 100, 0, 461 - 21, 21);
}
END_TEST

START_TEST(tboms_ptrs_and_cbgti_change_the_elements_per_bit)
{
    struct nr_pusch grant = sample_grant();
    grant.tboms_slots = 4;
    assert_symbols(grant, 10, 0, 0, 64, 0);

    grant = sample_grant();
    grant.symbols.ptrs = 0x1551 | 1 << 2; /* six symbols, and one that DM-RS takes anyway */
    grant.ptrs_subcarriers = 2;
    assert_symbols(grant, 89, 0, 0, 157, 0); /* 100 * 2 * 564 / 720 */

    grant = sample_grant();
    grant.prbs = 100;
    grant.tbs = 8456;
    assert_symbols(grant, 89, 0, 0, 315, 0); /* 200 * 14400 / (2 * 4576) */
    grant.skipped_code_blocks = 1;
    assert_symbols(grant, 89, 0, 0, 630, 0);
}
END_TEST

START_TEST(repetition_type_b_is_sized_by_the_nominal_and_capped_by_the_actual)
{
    struct nr_pusch grant = sample_grant();
    grant.symbols = (struct nr_pusch_symbols){.start = 10, .count = 14, .dmrs = 1 << 10 | 1 << 19};
    grant.actual = (struct nr_pusch_symbols){.start = 10, .count = 4, .dmrs = 1 << 10};
    grant.harq_ack_bits = 5;
    assert_symbols(grant, 41, 100, 32, 84, 144 - 32 - 84);
}
END_TEST

START_TEST(cg_uci_never_punctures_and_shares_its_code_with_harq_ack)
{
    struct nr_pusch grant = sample_grant();
    grant.cg_uci_bits = 8;
    assert_symbols(grant, 41, 1000, 26, 84, 461 - 26 - 84); /* its own beta of 4 */
    grant.harq_ack_bits = 1;
    assert_symbols(grant, 41, 1000, 58, 84, 461 - 58 - 84); /* 9 bits at the second HARQ-ACK beta */
    grant.harq_ack_bits = 4;
    assert_symbols(grant, 41, 0, 72, 84, 0); /* 12 bits and a CRC at the third */
}
END_TEST

START_TEST(without_ul_sch_the_last_part_takes_all_that_is_left)
{
    struct nr_pusch grant = sample_grant();
    grant.tbs = 0;
    grant.code_rate_x2048 = 512; /* half a bit in each element */
    assert_symbols(grant, 41, 30, 0, 208, 576 - 208);
    assert_symbols(grant, 41, 0, 51, 576 - 51, 0); /* HARQ-ACK is filled up to 2 bits */

    /* 92 bits in 368 elements would be a code rate of exactly R / beta, which is not below it. */
    ck_assert_uint_eq(nr_pusch_part2_capacity(&grant, 41).large, 91);
    grant.layers = 2;
    ck_assert_uint_eq(nr_pusch_part2_capacity(&grant, 41).large, 183);
}
END_TEST

START_TEST(beta_indices_follow_their_tables)
{
    static const struct {
        bool ack;
        unsigned index;
        uint32_t beta_x1000;
    } rows[] = {{true, 9, 12625}, {true, 15, 126000}, {true, 16, 600},    {true, 20, 50},
                {false, 0, 1125}, {false, 8, 2875},   {false, 16, 12625}, {false, 18, 20000}};
    uint32_t beta;
    for (size_t i = 0; i < sizeof rows / sizeof rows[0]; i++) {
        ck_assert((rows[i].ack ? nr_beta_ack : nr_beta_csi)(rows[i].index, &beta, &error));
        ck_assert_uint_eq(beta, rows[i].beta_x1000);
    }
    ck_assert(!nr_beta_csi(19, &beta, &error));
    assert_contains(error.text, "beta offset index 19 is reserved");
}
END_TEST

#define assert_refused(change, words)                                                                        \
    do {                                                                                                     \
        struct nr_pusch grant = sample_grant();                                                              \
        grant.change;                                                                                        \
        ck_assert(!nr_pusch_check(&grant, &error));                                                          \
        assert_contains(error.text, words);                                                                  \
    } while (0)

START_TEST(a_grant_that_cannot_exist_is_refused_by_name)
{
    assert_refused(prbs = 0, "prbs is 0");
    assert_refused(symbols.start = 1, "past the end of the slot");
    assert_refused(symbols.dmrs = 0, "dmrs_symbols is empty");
    assert_refused(symbols.count = 11, "dmrs_symbols has symbol 11");
    assert_refused(qm = 3, "qm is 3");
    assert_refused(code_rate_x2048 = 0, "code_rate_x1024 is 0");
    assert_refused(tboms_slots = 3, "tboms_slots is 3");
    assert_refused(skipped_code_blocks = 1, "skipped_code_blocks is 1");
    assert_refused(betas.csi2[1] = 0, "beta_csi2 is 0");
    assert_refused(alpha_x1000 = 1001, "alpha is 1.001");
}
END_TEST

START_TEST(a_pucch_holds_its_elements_times_the_code_rate)
{
    static const struct {
        struct nr_pucch_resource resource;
        unsigned bits;
    } rows[] = {
        {{2, 3, 2, .max_code_rate_percent = 25}, 24},
        {{3, 1, 4, .max_code_rate_percent = 80}, 57},
        {{3, 1, 4, .max_code_rate_percent = 80, .hopping = true}, 38},
        {{3, 2, 9, .max_code_rate_percent = 25, .additional_dmrs = true}, 84},
        {{3, 2, 14, .max_code_rate_percent = 25, .additional_dmrs = true}, 120},
        {{4, 1, 14, 4, 35, .pi2_bpsk = true}, 12},
    };
    struct nr_pucch_capacity capacity;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        ck_assert(nr_pucch_capacity(&rows[i].resource, &capacity, &error));
        ck_assert_uint_eq(nr_pucch_capacity_bits(&capacity), rows[i].bits);
    }
    ck_assert(!nr_pucch_capacity(&(struct nr_pucch_resource){4, 1, 14, .max_code_rate_percent = 25},
                                 &capacity, &error));
    assert_contains(error.text, "occ-Length 0");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, code_blocks_count_their_filler_bits);
    tcase_add_test(tests, each_field_takes_its_bits_and_crc_times_beta);
    tcase_add_test(tests, part_1_avoids_the_elements_reserved_for_two_bits_and_part_2_does_not);
    tcase_add_test(tests, tboms_ptrs_and_cbgti_change_the_elements_per_bit);
    tcase_add_test(tests, repetition_type_b_is_sized_by_the_nominal_and_capped_by_the_actual);
    tcase_add_test(tests, cg_uci_never_punctures_and_shares_its_code_with_harq_ack);
    tcase_add_test(tests, without_ul_sch_the_last_part_takes_all_that_is_left);
    tcase_add_test(tests, beta_indices_follow_their_tables);
    tcase_add_test(tests, a_grant_that_cannot_exist_is_refused_by_name);
    tcase_add_test(tests, a_pucch_holds_its_elements_times_the_code_rate);
}
