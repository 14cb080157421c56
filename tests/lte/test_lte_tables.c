/* Every row of the LTE tables that periodic reports and the MCS use. */
#include "base/macros.h"
#include "lte/fields.h"
#include "lte/lte_support.h"
#include "lte/mcs.h"
#include "support/test.h"

#include <math.h>

START_TEST(every_mcs_has_its_modulation_and_block_size)
{
    /* clang-format off */
    static const struct { unsigned qm, tbs_index; } rows[29] = { /* TS 36.213 Table 7.1.7.1-1 */
        {2, 0},  {2, 1},  {2, 2},  {2, 3},  {2, 4},  {2, 5},  {2, 6},  {2, 7},  {2, 8},  {2, 9},
        {4, 9},  {4, 10}, {4, 11}, {4, 12}, {4, 13}, {4, 14}, {4, 15}, {6, 15}, {6, 16}, {6, 17},
        {6, 18}, {6, 19}, {6, 20}, {6, 21}, {6, 22}, {6, 23}, {6, 24}, {6, 25}, {6, 26},
    };
    static const unsigned sizes[27] = { /* TS 36.213 Table 7.1.7.2.1-1, on 100 PRBs */
        2792,  3624,  4584,  5736,  7224,  8760,  10296, 12216, 14112, 15840,
        17568, 19848, 22920, 25456, 28336, 30576, 32856, 36696, 39232, 43816,
        46888, 51024, 55056, 57336, 61664, 63776, 75376,
    };
    /* clang-format on */
    const double cqi_15 = 6 * 948 / 1024.0; /* TS 36.213 Table 7.2.3-1 */
    ck_assert_uint_eq(LTE_MCS_COUNT, COUNT_OF(rows));
    for (unsigned index = 0; index < COUNT_OF(rows); index++) {
        struct lte_mcs mcs = lte_mcs(index);
        ck_assert_uint_eq(mcs.qm, rows[index].qm);
        ck_assert_uint_eq(mcs.tbs_index, rows[index].tbs_index);
        ck_assert_double_eq_tol(mcs.efficiency, fmin(sizes[rows[index].tbs_index] / (100 * 120.0), cqi_15),
                                1e-6);
    }
}
END_TEST

/* TS 36.213 Table 7.2.2-2, between two rows for the carriers that have no subbands. */
START_TEST(every_carrier_has_its_subband_size_and_parts)
{
    static const struct {
        unsigned from, to, k, j;
    } rows[] = {{0, 7, 0, 0},   {8, 10, 4, 1},   {11, 26, 4, 2},
                {27, 63, 6, 3}, {64, 110, 8, 4}, {111, 255, 0, 0}};
    for (unsigned row = 0; row < COUNT_OF(rows); row++)
        for (unsigned prbs = rows[row].from; prbs <= rows[row].to; prbs++) {
            ck_assert_uint_eq(lte_band_of(prbs).subband_prbs, rows[row].k);
            ck_assert_uint_eq(lte_band_of(prbs).parts, rows[row].j);
        }
}
END_TEST

/* A run of configuration indices. The offset counts from `from`. An index in no row is reserved. */
struct index_row {
    unsigned from, to, value;
};

/* clang-format off */
static const struct index_row fdd_periods[] = { /* N_pd: TS 36.213 Table 7.2.2-1A */
    {0, 1, 2}, {2, 6, 5}, {7, 16, 10}, {17, 36, 20}, {37, 76, 40}, {77, 156, 80}, {157, 316, 160},
    {318, 349, 32}, {350, 413, 64}, {414, 541, 128}, {542, 601, 60}, {0},
};
static const struct index_row ri_factors[] = { /* M_RI: TS 36.213 Table 7.2.2-1B */
    {0, 160, 1}, {161, 321, 2}, {322, 482, 4}, {483, 643, 8}, {644, 804, 16}, {805, 965, 32}, {0},
};
static const struct index_row tdd_periods[] = { /* N_pd: TS 36.213 Table 7.2.2-1C */
    {0, 0, 1}, {1, 5, 5}, {6, 15, 10}, {16, 35, 20}, {36, 75, 40}, {76, 155, 80}, {156, 315, 160},
    {316, 375, 60}, {0},
};
/* clang-format on */

/* The closing row, whose value is 0, for a reserved index. */
static struct index_row row_of(const struct index_row *row, unsigned index)
{
    while (row->value != 0 && (index < row->from || index > row->to))
        row++;
    return *row;
}

/* In transmission mode 4. All zeros if it is refused. */
static struct lte_schedule schedule_of(struct lte_config config, bool tdd, unsigned tdd_config)
{
    struct lte_context context = {.prbs = 50, .tdd = tdd, .tdd_config = tdd_config, .ports = 2, .tm = 4};
    struct lte_csi_state csi_state;
    config.setup = true;
    return lte_compile(&config, &context, &csi_state, NULL, NULL) ? csi_state.schedule
                                                                  : (struct lte_schedule){0};
}

START_TEST(every_cqi_index_has_its_period_and_offset)
{
    bool tdd = _i;
    for (unsigned index = 0; index < 1024; index++) {
        struct index_row row = row_of(tdd ? tdd_periods : fdd_periods, index);
        struct lte_schedule schedule = schedule_of((struct lte_config){.cqi_pmi_index = index}, tdd, 0);
        ck_assert_msg(schedule.period == row.value && schedule.offset == (row.value ? index - row.from : 0),
                      "index %u has period %u and offset %u", index, schedule.period, schedule.offset);
    }
}
END_TEST

START_TEST(every_ri_index_has_its_factor_and_offset)
{
    /* With N_pd = 160, the longest, only an offset of -160 is too large (TS 36.213 §7.2.2). */
    for (unsigned index = 0; index < 1024; index++) {
        struct index_row row = row_of(ri_factors, index);
        struct lte_schedule schedule = schedule_of(
            (struct lte_config){.cqi_pmi_index = 157, .has_ri = true, .ri_index = index}, false, 0);
        bool valid = row.value != 0 && index - row.from < 160;
        ck_assert_uint_eq(schedule.ri_period, valid ? 160 * row.value : 0);
        ck_assert_uint_eq(schedule.ri_lead, valid ? index - row.from : 0);
    }
}
END_TEST

START_TEST(every_tdd_configuration_has_its_uplink_subframes_and_short_periods)
{
    /* TS 36.211 Table 4.2-2 */
    static const char *const frames[7] = {"DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD",
                                          "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD"};
    /* TS 36.213 §7.2.2 */
    static const bool period_1[7] = {[0] = true, [1] = true, [3] = true, [4] = true, [6] = true};
    static const bool period_5[7] = {[0] = true, [1] = true, [2] = true, [6] = true};

    unsigned uplink = 0;
    for (unsigned subframe = 0; subframe < 10; subframe++)
        uplink |= (frames[_i][subframe] == 'U') << subframe;
    ck_assert_uint_eq(schedule_of((struct lte_config){.cqi_pmi_index = 8}, true, _i).uplink, uplink);
    ck_assert_uint_eq(schedule_of((struct lte_config){.cqi_pmi_index = 0}, true, _i).period,
                      period_1[_i] ? 1 : 0);
    ck_assert_uint_eq(schedule_of((struct lte_config){.cqi_pmi_index = 3}, true, _i).period,
                      period_5[_i] ? 5 : 0);
}
END_TEST

enum {
    L = 2, /* the width of a subband label on 100 PRBs */
    WIDEBAND = LTE_HAS_WIDEBAND_CQI,
    SUBBAND = LTE_HAS_SUBBAND_CQI,
};

/* TS 36.213 Table 7.2.2-3, after the settings that make a UE send the type. Transmission mode 3 has no PMI.
 * Submode 0 stands for subband CQI, and any other for wideband CQI. */
/* clang-format off */
static const struct payload {
    unsigned tm, ports, layers, submode, pti;
    unsigned type, content;
    unsigned bits[8]; /* by rank */
} payloads[] = {
    {3, 4, 4, 0, 1, LTE_TYPE_1,  SUBBAND,                {4 + L, 4 + L, 4 + L, 4 + L}},
    {4, 4, 4, 0, 1, LTE_TYPE_1,  SUBBAND,                {4 + L, 7 + L, 7 + L, 7 + L}},
    {9, 8, 8, 0, 1, LTE_TYPE_1A, SUBBAND | LTE_HAS_I2,   {8 + L, 9 + L, 9 + L, 9 + L,
                                                          7 + L, 7 + L, 7 + L, 7 + L}},
    {4, 2, 2, 1, 1, LTE_TYPE_2,  WIDEBAND | LTE_HAS_PMI, {6, 8}},
    {4, 2, 2, 0, 1, LTE_TYPE_2,  WIDEBAND | LTE_HAS_PMI, {6, 8}},
    {4, 4, 4, 1, 1, LTE_TYPE_2,  WIDEBAND | LTE_HAS_PMI, {8, 11, 11, 11}},
    {4, 4, 4, 0, 1, LTE_TYPE_2,  WIDEBAND | LTE_HAS_PMI, {8, 11, 11, 11}},
    {9, 8, 8, 0, 0, LTE_TYPE_2A, LTE_HAS_I1,             {4, 4, 2, 2, 2, 2, 2, 0}},
    {9, 8, 8, 1, 1, LTE_TYPE_2B, WIDEBAND | LTE_HAS_I2,  {8, 11, 11, 10, 7, 7, 7, 7}},
    {9, 8, 8, 0, 1, LTE_TYPE_2B, WIDEBAND | LTE_HAS_I2,  {8, 11, 11, 10, 7, 7, 7, 7}},
    {9, 8, 8, 2, 1, LTE_TYPE_2C, WIDEBAND | LTE_HAS_I1 | LTE_HAS_I2, {8, 11, 11, 11, 9, 9, 9, 7}},
    {4, 2, 2, 1, 1, LTE_TYPE_3,  LTE_HAS_RI,               {1, 1}},
    {4, 4, 2, 1, 1, LTE_TYPE_3,  LTE_HAS_RI,               {1, 1}},
    {4, 4, 4, 1, 1, LTE_TYPE_3,  LTE_HAS_RI,               {2, 2, 2, 2}},
    {9, 8, 2, 2, 1, LTE_TYPE_3,  LTE_HAS_RI,               {1, 1}},
    {9, 8, 4, 2, 1, LTE_TYPE_3,  LTE_HAS_RI,               {2, 2, 2, 2}},
    {9, 8, 8, 2, 1, LTE_TYPE_3,  LTE_HAS_RI,               {3, 3, 3, 3, 3, 3, 3, 3}},
    {3, 4, 4, 1, 1, LTE_TYPE_4,  WIDEBAND,                 {4, 4, 4, 4}},
    {3, 4, 4, 0, 1, LTE_TYPE_4,  WIDEBAND,                 {4, 4, 4, 4}},
    {9, 8, 2, 1, 1, LTE_TYPE_5,  LTE_HAS_RI | LTE_HAS_I1,  {4, 4}},
    {9, 8, 4, 1, 1, LTE_TYPE_5,  LTE_HAS_RI | LTE_HAS_I1,  {5, 5, 5, 5}},
    {9, 8, 8, 1, 1, LTE_TYPE_5,  LTE_HAS_RI | LTE_HAS_I1,  {5, 5, 5, 5, 5, 5, 5, 5}},
    {9, 8, 2, 0, 1, LTE_TYPE_6,  LTE_HAS_RI | LTE_HAS_PTI, {2, 2}},
    {9, 8, 4, 0, 1, LTE_TYPE_6,  LTE_HAS_RI | LTE_HAS_PTI, {3, 3, 3, 3}},
    {9, 8, 8, 0, 1, LTE_TYPE_6,  LTE_HAS_RI | LTE_HAS_PTI, {4, 4, 4, 4, 4, 4, 4, 4}},
};
/* clang-format on */

/* Reads `value` as a report of the row's type and of `bits` bits, from a UE whose last RI was `rank`. */
static struct lte_report receive(const struct payload *row, unsigned rank, unsigned value, unsigned bits)
{
    struct lte_csi_state csi_state = test_lte_state(
        (struct lte_config){.cqi_pmi_index = 4,
                            .has_ri = true,
                            .ri_index = 1,
                            .subband = row->submode == 0,
                            .submode = row->submode,
                            .cycles = 1,
                            .first_pmi_factor = 2},
        (struct lte_context){.prbs = 100, .ports = row->ports, .tm = row->tm, .layers = row->layers});
    csi_state.state.rank = rank;
    csi_state.state.pti = row->pti;
    char text[16] = "";
    for (unsigned i = 0; i < bits; i++)
        text[i] = value >> (bits - 1 - i) & 1 ? '1' : '0';

    struct lte_occasion occasion;
    int subframe = 0;
    while (!lte_occasion_at(&csi_state, subframe, &occasion) || occasion.type != row->type)
        ck_assert_int_lt(++subframe, 100);
    return test_lte_receive(&csi_state, subframe, text);
}

START_TEST(every_reporting_type_has_its_contents_and_size)
{
    const struct payload *row = &payloads[_i];
    for (unsigned rank = 1; rank <= row->layers; rank++)
        ck_assert_uint_eq(receive(row, rank, 0, row->bits[rank - 1]).content & ~LTE_HAS_SPATIAL,
                          row->content);
}
END_TEST

/* The first row of a type on 8 ports and layers. */
static const struct payload *on_8_ports(enum lte_type type)
{
    const struct payload *row = payloads;
    while (row->type != type || row->layers != 8)
        row++;
    return row;
}

/* TS 36.213 Table 7.2-2 */
START_TEST(every_spatial_differential_cqi_has_its_offset)
{
    static const int offsets[8] = {0, 1, 2, 3, -4, -3, -2, -1};
    for (unsigned value = 0; value < 8; value++) {
        /* At rank 8 the report is a CQI, here 8, and this field. */
        struct lte_report report = receive(on_8_ports(LTE_TYPE_2B), 8, 8 << 3 | value, 4 + 3);
        ck_assert_int_eq(report.spatial_offset, offsets[value]);
        ck_assert_int_eq(report.cqi[1], 8 - offsets[value]);
    }
}
END_TEST

/* The width of a PMI field, and the codebook index for each of its values. */
struct subsampling {
    unsigned bits, indices[16];
};

/* TS 36.213 Table 7.2.2-1D, with the widths of TS 36.212 Table 5.2.3.3.1-2B */
START_TEST(submode_2_sends_the_listed_first_and_second_pmis)
{
    /* clang-format off */
    static const struct { struct subsampling i1, i2; } ranks[8] = {
        {{3, {0, 2, 4, 6, 8, 10, 12, 14}}, {1, {0, 2}}},
        {{3, {0, 2, 4, 6, 8, 10, 12, 14}}, {1, {0, 1}}},
        {{1, {0, 2}},                      {3, {0, 1, 2, 3, 8, 9, 10, 11}}},
        {{1, {0, 2}},                      {3, {0, 1, 2, 3, 4, 5, 6, 7}}},
        {{2, {0, 1, 2, 3}},                {0, {0}}},
        {{2, {0, 1, 2, 3}},                {0, {0}}},
        {{2, {0, 1, 2, 3}},                {0, {0}}},
        {{0, {0}},                         {0, {0}}},
    };
    /* clang-format on */
    const struct payload *row = on_8_ports(LTE_TYPE_2C);
    const struct subsampling *i1 = &ranks[_i - 1].i1, *i2 = &ranks[_i - 1].i2;
    for (unsigned first = 0; first < 1U << i1->bits; first++)
        for (unsigned second = 0; second < 1U << i2->bits; second++) {
            struct lte_report report = receive(row, _i, first << i2->bits | second, row->bits[_i - 1]);
            ck_assert_uint_eq(report.i1, i1->indices[first]);
            ck_assert_uint_eq(report.i2, i2->indices[second]);
        }
}
END_TEST

/* TS 36.213 Table 7.2.2-1F, with the widths of TS 36.212 Table 5.2.3.3.2-2B */
START_TEST(a_subband_report_sends_the_listed_second_pmis)
{
    static const struct subsampling ranks[8] = {
        {4, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}},
        {2, {0, 2, 4, 6}},
        {2, {2, 3, 10, 11}},
        {2, {0, 2, 4, 6}},
    };
    const struct payload *row = on_8_ports(LTE_TYPE_1A);
    for (unsigned value = 0; value < 1U << ranks[_i - 1].bits; value++)
        ck_assert_uint_eq(receive(row, _i, value << L, row->bits[_i - 1]).i2, ranks[_i - 1].indices[value]);
}
END_TEST

/* TS 36.213 Table 7.2.2-1E */
START_TEST(every_joint_value_has_its_rank_and_first_pmi)
{
    static const struct index_row ranks[] = {{0, 7, 1},   {8, 15, 2},  {16, 17, 3}, {18, 19, 4}, {20, 21, 5},
                                             {22, 23, 6}, {24, 25, 7}, {26, 26, 8}, {0}};
    for (unsigned value = 0; value < 32; value++) {
        struct index_row row = row_of(ranks, value);
        ck_assert_uint_eq(lte_joint_of(value).rank, row.value);
        if (row.value == 0)
            continue;
        ck_assert_uint_eq(lte_joint_of(value).i1, 2 * (value - row.from));
        ck_assert_uint_eq(lte_joint_value(row.value, 2 * (value - row.from)), value);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_mcs_has_its_modulation_and_block_size);
    tcase_add_test(tests, every_carrier_has_its_subband_size_and_parts);
    tcase_add_loop_test(tests, every_cqi_index_has_its_period_and_offset, 0, 2);
    tcase_add_test(tests, every_ri_index_has_its_factor_and_offset);
    tcase_add_loop_test(tests, every_tdd_configuration_has_its_uplink_subframes_and_short_periods, 0, 7);
    tcase_add_loop_test(tests, every_reporting_type_has_its_contents_and_size, 0, COUNT_OF(payloads));
    tcase_add_test(tests, every_spatial_differential_cqi_has_its_offset);
    tcase_add_loop_test(tests, submode_2_sends_the_listed_first_and_second_pmis, 1, 9);
    tcase_add_loop_test(tests, a_subband_report_sends_the_listed_second_pmis, 1, 9);
    tcase_add_test(tests, every_joint_value_has_its_rank_and_first_pmi);
}
