/* Every row of the tables of subband sizes, differential CQI, and the widths of RI, LI, CQI and CRI. */
#include "base/macros.h"
#include "nr/report/compile/compile.h"
#include "nr/report/payloads.h"
#include "nr/report/size.h"
#include "support/test.h"

#include <math.h>

/* TS 38.214 Table 5.2.1.4-2. A narrower BWP has no subbands. */
START_TEST(every_bwp_has_its_two_subband_sizes)
{
    static const struct {
        unsigned from, to, sizes[2];
    } rows[] = {{1, 23, {0, 0}}, {24, 72, {4, 8}}, {73, 144, {8, 16}}, {145, 275, {16, 32}}};
    for (unsigned row = 0; row < COUNT_OF(rows); row++)
        for (unsigned prbs = rows[row].from; prbs <= rows[row].to; prbs++) {
            ck_assert_uint_eq(nr_subband_prbs(prbs, false), rows[row].sizes[0]);
            ck_assert_uint_eq(nr_subband_prbs(prbs, true), rows[row].sizes[1]);
        }
}
END_TEST

enum {
    SUBBANDS = 6,
};

/* A report on PUSCH with subband CQI and a wideband PMI. */
static struct nr_report_spec subband_cqi_spec(unsigned panels, unsigned n1)
{
    struct nr_report_spec spec = type1_spec(n1, 1, false);
    spec.type1.codebook.panels = panels;
    spec.type1.codebook.ports *= panels;
    spec.subband_cqi = true;
    spec.band.reported = (1 << SUBBANDS) - 1;
    return spec;
}

static const struct nr_layout *layout_of(const struct nr_report_spec *spec)
{
    static struct nr_layout layout;
    struct error error = {""};
    ck_assert_msg(nr_layout_compile(spec, &layout, &error), "%s", error.text);
    return &layout;
}

/* TS 38.214 Table 5.2.2.1-1 */
START_TEST(every_differential_cqi_has_its_offset)
{
    static const int offsets[4] = {0, 1, 2, -1};
    struct nr_report_spec spec = subband_cqi_spec(1, 2);
    const struct nr_layout *layout = layout_of(&spec);
    for (unsigned value = 0; value < 4; value++)
        ck_assert_int_eq(nr_subband_cqi_offset(value), offsets[value]);
    for (int wideband = 0; wideband < 16; wideband++)
        for (int subband = 0; subband < 16; subband++)
            ck_assert_int_eq(offsets[nr_subband_cqi_value(layout, wideband, subband)],
                             MIN(MAX(subband - wideband, -1), 2));
}
END_TEST

/* The columns of TS 38.212 Table 6.3.1.1.2-3 from two ports on, and Table 6.3.1.1.2-4. */
static const struct column {
    unsigned panels, n1, ranks;
    unsigned most_ri_bits; /* which is also the width for cri-RI-CQI on one panel */
} columns[] = {{1, 1, 2, 1}, {1, 2, 4, 2}, {1, 4, 8, 3}, {2, 2, 4, 2}};

static unsigned bits_for(unsigned values)
{
    return (unsigned)ceil(log2(values));
}

START_TEST(part_1_has_the_widths_of_cri_ri_and_the_first_cqi)
{
    const struct column *column = &columns[_i];
    struct nr_report_spec spec = subband_cqi_spec(column->panels, column->n1);
    for (unsigned resources = 1; resources <= 8; resources++) {
        unsigned cri_and_cqi = bits_for(resources) + 4 + 2 * SUBBANDS;
        spec.type1.resources = resources;
        spec.quantity = NR_QUANTITY_RI_PMI_CQI;
        for (unsigned n_ri = 1; n_ri <= column->ranks; n_ri++) {
            spec.type1.codebook.ranks = (1 << n_ri) - 1;
            ck_assert_uint_eq(nr_layout_part1_bits(layout_of(&spec), 0),
                              cri_and_cqi + MIN(column->most_ri_bits, bits_for(n_ri)));
        }
        spec.quantity = NR_QUANTITY_RI_CQI;
        if (column->panels == 1)
            ck_assert_uint_eq(nr_layout_part1_bits(layout_of(&spec), 0), cri_and_cqi + column->most_ri_bits);
    }
}
END_TEST

START_TEST(part_2_has_the_widths_of_li_and_the_second_cqi)
{
    struct nr_report_spec spec = subband_cqi_spec(columns[_i].panels, columns[_i].n1);
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    const struct nr_layout *layout = layout_of(&spec);
    for (unsigned rank = 1; rank <= columns[_i].ranks; rank++) {
        const struct nr_type1_rank *pmi = &layout->codebooks[0].rank[rank - 1];
        unsigned li = MIN(2, bits_for(rank)), second_cqi = rank >= 5 ? 4 + 2 * SUBBANDS : 0;
        ck_assert_uint_eq(nr_layout_part2_worst(layout, 0, rank, NR_PART2_GROUPS),
                          li + second_cqi + pmi->x1_bits + pmi->i2_bits);
    }
}
END_TEST

/* The first column of TS 38.212 Table 6.3.1.1.2-3 */
START_TEST(one_port_has_neither_ri_nor_li)
{
    struct nr_report_spec spec = subband_cqi_spec(1, 1);
    spec.type1.codebook.ports = 1;
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    const struct nr_layout *layout = layout_of(&spec);
    ck_assert_uint_eq(nr_layout_part1_bits(layout, 0), 4 + 2 * SUBBANDS);
    ck_assert_uint_eq(nr_layout_part2_worst(layout, 0, 1, NR_PART2_GROUPS), 0);
}
END_TEST

/* TS 38.212 Table 6.3.1.1.2-3A */
START_TEST(the_rank_combinations_of_a_pair_come_in_their_order)
{
    static const struct {
        const char *part1; /* the rank combination, and a CQI */
        unsigned ranks[2];
    } rows[] = {{"00 1001", {1, 1}}, {"01 1001", {1, 2}}, {"10 1001", {2, 1}}, {"11 1001", {2, 2}}};
    static struct test_payload test;
    struct nr_report_spec spec = ncjt_spec(1, 0);
    add_report(&test, &spec);
    for (unsigned i = 0; i < COUNT_OF(rows); i++) {
        ck_assert(receive_text(&test, rows[i].part1, ""));
        for (unsigned resource = 0; resource < 2; resource++)
            ck_assert_uint_eq(test.decoded[0].csi.sub_reports[0].resources[resource].rank,
                              rows[i].ranks[resource]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_bwp_has_its_two_subband_sizes);
    tcase_add_test(tests, every_differential_cqi_has_its_offset);
    tcase_add_loop_test(tests, part_1_has_the_widths_of_cri_ri_and_the_first_cqi, 0, COUNT_OF(columns));
    tcase_add_loop_test(tests, part_2_has_the_widths_of_li_and_the_second_cqi, 0, COUNT_OF(columns));
    tcase_add_test(tests, one_port_has_neither_ri_nor_li);
    tcase_add_test(tests, the_rank_combinations_of_a_pair_come_in_their_order);
}
