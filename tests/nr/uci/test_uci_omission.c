#include "base/macros.h"
#include "nr/mcs/tbs.h"
#include "nr/report/bits/write.h"
#include "nr/report/payload.h"
#include "nr/uci/grant.h"
#include "nr/uci/omission.h"
#include "nr/uci/pucch.h"
#include "nr/uci/samples.h"
#include "sim/random/csi.h"
#include "support/test.h"

static struct nr_part2_size sized(uint16_t wideband, uint16_t even, uint16_t odd)
{
    return (struct nr_part2_size){(uint32_t)wideband + even + odd, 1, .known = true,
                                  .bits = {{wideband, even, odd}}};
}

/* Part 1 of 41 bits takes 84 of the 461 elements. The other 377 hold 235 bits: 224 and a CRC. */
START_TEST(levels_go_from_the_last_report_up_and_priority_0_goes_as_one)
{
    struct nr_pusch grant = sample_grant();
    struct nr_part2_capacity part2_capacity = nr_pusch_part2_capacity(&grant, 41);
    struct nr_part2_size sizes[] = {sized(10, 50, 40), sized(14, 60, 50)};
    ck_assert_uint_eq(nr_omit(sizes, 2, &part2_capacity).bits, 224);

    sizes[1] = sized(14, 60, 51);
    struct nr_part2_cut cut = nr_omit(sizes, 2, &part2_capacity);
    ck_assert(cut.bits == 174 && cut.omitted_levels == 1);

    sizes[0] = sized(10, 201, 1); /* report 2 would fit, but goes before report 1 loses anything */
    cut = nr_omit(sizes, 2, &part2_capacity);
    ck_assert(cut.bits == 24 && cut.omitted_levels == 4);

    sizes[1] = sized(215, 0, 0);
    cut = nr_omit(sizes, 2, &part2_capacity);
    ck_assert(cut.bits == 0 && cut.omitted_levels == 3);
}
END_TEST

START_TEST(the_beta_offset_follows_what_is_left_of_part_2)
{
    struct nr_pusch grant = sample_grant();
    grant.prbs = 1;
    grant.tbs = 120; /* K = 240: at beta 1 a bit takes 0.6 of the 116 elements, and Part 1 takes 63 */
    grant.betas.csi2[0] = 20000;
    struct nr_part2_capacity part2_capacity = nr_pusch_part2_capacity(&grant, 41);
    ck_assert(part2_capacity.small == 4 && part2_capacity.large == 44);

    struct nr_part2_size size = sized(5, 28, 1);
    ck_assert_uint_eq(nr_omit(&size, 1, &part2_capacity).bits, 33);
    size = sized(5, 29, 1); /* 5 bits at beta 20 need more than 33 do at beta 2 */
    ck_assert_uint_eq(nr_omit(&size, 1, &part2_capacity).bits, 0);
}
END_TEST

/* 144 elements of 0.7 bits hold 100 bits. 29 bits and a CRC take 58 elements, which leaves 60 bits. */
START_TEST(a_pucch_leaves_part_2_what_part_1_does_not_take)
{
    struct nr_pucch_capacity capacity = {144, 2, 35, false};
    struct nr_part2_capacity part2_capacity = nr_pucch_part2_capacity(&capacity, 29);
    struct nr_part2_size size = sized(2, 47, 1);
    ck_assert_uint_eq(nr_omit(&size, 1, &part2_capacity).bits, 49);
    size = sized(2, 48, 1);
    ck_assert_uint_eq(nr_omit(&size, 1, &part2_capacity).bits, 2);
    ck_assert_uint_eq(nr_sent_bits(nr_omit(&size, 1, &part2_capacity), &part2_capacity), 3);

    /* 30 bits and a CRC take 59 elements, which leaves 59 bits. */
    part2_capacity = nr_pucch_part2_capacity(&capacity, 30);
    ck_assert(part2_capacity.large == 59 && part2_capacity.whole == 59);
    part2_capacity = nr_pucch_part2_capacity(&capacity, 95);
    ck_assert_uint_eq(nr_omit(&size, 1, &part2_capacity).bits, 0);
}
END_TEST

/* 15 elements of 1.6 bits hold 24. Part 1 takes 4 elements for its 5 bits, so 17 are left, not 19. */
START_TEST(what_fits_a_pucch_together_is_sent_whole)
{
    struct nr_part2_capacity part2_capacity =
        nr_pucch_part2_capacity(&(struct nr_pucch_capacity){15, 2, 80, false}, 5);
    struct nr_part2_size size = sized(4, 8, 1);
    ck_assert_uint_eq(nr_omit(&size, 1, &part2_capacity).bits, 13);
    size = sized(4, 8, 2);
    ck_assert_uint_eq(nr_omit(&size, 1, &part2_capacity).bits, 4);
}
END_TEST

/* Both have 192 elements, which hold 96 bits at a rate of 0.25. */
START_TEST(format_2_carries_no_part_2_however_large_it_is)
{
    const struct nr_pucch_resource resources[] = {
        {.format = 2, .prbs = 12, .symbols = 2, .max_code_rate_percent = 25},
        {.format = 3, .prbs = 2, .symbols = 10, .max_code_rate_percent = 25},
    };
    struct nr_pucch_capacity capacity;
    ck_assert(nr_pucch_capacity(&resources[_i], &capacity, NULL));
    ck_assert_uint_eq(nr_pucch_capacity_bits(&capacity), 96);
    struct nr_part2_capacity part2_capacity = nr_pucch_part2_capacity(&capacity, 10);
    struct nr_part2_size size = sized(3, 4, 4);
    ck_assert_uint_eq(nr_sent_bits(nr_omit(&size, 1, &part2_capacity), &part2_capacity),
                      resources[_i].format == 2 ? 0 : 11);
}
END_TEST

/* Part 1 is CRI 2, RI 2, CQI 4 + 36. Rank 1 has i1,1 and 2 bits a subband, rank 2 also i1,3 but 1 bit. */
START_TEST(a_size_table_has_each_rank_and_the_worst_of_each_level)
{
    struct nr_size_table table;
    nr_size_table_fill(&table, sample_layout(SAMPLE_4_PORTS), 0);
    static const uint16_t want[4][3] = {{4, 21, 39}, {3, 21, 39}, {4, 13, 22}, {3, 12, 21}};
    ck_assert_uint_eq(table.part1_bits, 44);
    ck_assert_mem_eq(table.part2_bits, want, sizeof want);
    ck_assert_mem_eq(table.part2_bits[8], want[0], sizeof want[0]);
}
END_TEST

/* Without UL-SCH and at half a bit an element, Part 1 takes 220 elements, and each PRB has 36. */
START_TEST(the_fewest_prbs_follow_the_rank_and_the_level)
{
    struct nr_size_table table;
    nr_size_table_fill(&table, sample_layout(SAMPLE_4_PORTS), 0);
    struct nr_pusch grant = sample_grant();
    grant.prbs = 273;
    grant.symbols.count = 4;
    grant.symbols.dmrs = 1;
    grant.tbs = 0;
    grant.code_rate_x2048 = 512;
    struct nr_sizing sizing = {.level = NR_ALL_LEVELS};
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 12); /* over 220 + 4 * 50 */
    sizing.rank = 2;
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 10); /* over 220 + 4 * 33 */
    sizing.level = 0;
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 8); /* Part 1 avoids 51 more */
    sizing.level = 1;
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 9); /* over 220 + 4 * 19 */

    grant.symbols.count = 2;
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 25);
    sizing.level = 0;
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 23);
    sizing.transform_precoding = true;
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 24);
    grant.prbs = 22;
    ck_assert_uint_eq(nr_pusch_fewest_prbs(&grant, &table, 1, &sizing), 0);
}
END_TEST

static struct nr_pusch granted(struct nr_pusch grant, unsigned prbs)
{
    struct nr_allocation allocation = {(uint16_t)prbs, 14, 24, 0};
    grant.prbs = (uint16_t)prbs;
    grant.tbs = nr_tbs((struct nr_modcod){grant.qm, grant.code_rate_x2048}, &allocation, grant.layers);
    return grant;
}

static struct nr_part2_cut send(const struct nr_payload *payload, const struct nr_pusch *grant, unsigned rank,
                                struct random *random)
{
    struct nr_csi csi[2];
    struct nr_part2_size sizes[2];
    uint8_t octets[2][1024];
    struct bit_writer part1 = {octets[0], 8192, 0}, part2 = {octets[1], 8192, 0};
    for (unsigned n = 0; n < 2; n++)
        ck_assert(sim_random_csi(payload->reports[n].layout, 0, rank, random, &csi[n]));
    ck_assert(nr_payload_write(payload, csi, UINT32_MAX, &part1, &part2, sizes, NULL));
    struct nr_part2_capacity part2_capacity = nr_pusch_part2_capacity(grant, part1.at);
    return nr_omit(sizes, 2, &part2_capacity);
}

START_TEST(no_report_loses_a_level_on_the_fewest_prbs_and_none_fewer_would_do)
{
    struct random random = {11};
    for (int attempt = 0; attempt < 300; attempt++) {
        struct nr_payload_report reports[2] = {0};
        struct nr_size_table tables[2];
        for (unsigned n = 0; n < 2; n++) {
            reports[n].layout = sample_layout(random_below(&random, SAMPLES));
            nr_size_table_fill(&tables[n], reports[n].layout, 0);
        }
        struct nr_pusch grant = sample_grant();
        grant.prbs = 273;
        grant.code_rate_x2048 = (uint16_t)(240 + random_below(&random, 1000));
        grant.harq_ack_bits = (uint16_t)random_below(&random, 14);
        ck_assert(nr_beta_csi(random_below(&random, 19), &grant.betas.csi2[0], NULL));
        struct nr_sizing sizing = {random_below(&random, 3), random_below(&random, 5), .dmrs_res = 24};
        unsigned prbs = nr_pusch_fewest_prbs(&grant, tables, 2, &sizing);
        ck_assert_uint_gt(prbs, 0);

        for (unsigned fewer = 1; fewer <= prbs; fewer++) {
            grant = granted(grant, fewer);
            ck_assert(nr_pusch_keeps(&grant, tables, 2, &sizing) == (fewer == prbs));
        }
        for (int report = 0; report < 10; report++) {
            struct nr_payload payload = {.reports = reports, .count = 2};
            ck_assert_uint_gt(send(&payload, &grant, sizing.rank, &random).whole_levels, sizing.level);
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, levels_go_from_the_last_report_up_and_priority_0_goes_as_one);
    tcase_add_test(tests, the_beta_offset_follows_what_is_left_of_part_2);
    tcase_add_test(tests, a_pucch_leaves_part_2_what_part_1_does_not_take);
    tcase_add_test(tests, what_fits_a_pucch_together_is_sent_whole);
    tcase_add_loop_test(tests, format_2_carries_no_part_2_however_large_it_is, 0, 2);
    tcase_add_test(tests, a_size_table_has_each_rank_and_the_worst_of_each_level);
    tcase_add_test(tests, the_fewest_prbs_follow_the_rank_and_the_level);
    tcase_add_test(tests, no_report_loses_a_level_on_the_fewest_prbs_and_none_fewer_would_do);
}
