/* Every row of the MCS, CQI and TBS tables, as the standard prints it. */
#include "base/macros.h"
#include "nr/mcs/cqi.h"
#include "support/test.h"

#include <math.h>

struct row {
    unsigned index, qm;
    double rate_x1024, efficiency;
};

#define RESERVED 0, 0

enum {
    QPSK = 2,
    QAM16 = 4,
    QAM64 = 6,
    QAM256 = 8,
    QAM1024 = 10,
};

/* clang-format off */
static const struct row mcs_tables[NR_MCS_TABLES][32] = {
    [NR_MCS_QAM64] = { /* TS 38.214 Table 5.1.3.1-1 */
        {0, 2, 120, 0.2344},  {1, 2, 157, 0.3066},  {2, 2, 193, 0.3770},  {3, 2, 251, 0.4902},
        {4, 2, 308, 0.6016},  {5, 2, 379, 0.7402},  {6, 2, 449, 0.8770},  {7, 2, 526, 1.0273},
        {8, 2, 602, 1.1758},  {9, 2, 679, 1.3262},  {10, 4, 340, 1.3281}, {11, 4, 378, 1.4766},
        {12, 4, 434, 1.6953}, {13, 4, 490, 1.9141}, {14, 4, 553, 2.1602}, {15, 4, 616, 2.4063},
        {16, 4, 658, 2.5703}, {17, 6, 438, 2.5664}, {18, 6, 466, 2.7305}, {19, 6, 517, 3.0293},
        {20, 6, 567, 3.3223}, {21, 6, 616, 3.6094}, {22, 6, 666, 3.9023}, {23, 6, 719, 4.2129},
        {24, 6, 772, 4.5234}, {25, 6, 822, 4.8164}, {26, 6, 873, 5.1152}, {27, 6, 910, 5.3320},
        {28, 6, 948, 5.5547}, {29, 2, RESERVED},    {30, 4, RESERVED},    {31, 6, RESERVED},
    },
    [NR_MCS_QAM256] = { /* TS 38.214 Table 5.1.3.1-2 */
        {0, 2, 120, 0.2344},    {1, 2, 193, 0.3770},    {2, 2, 308, 0.6016},    {3, 2, 449, 0.8770},
        {4, 2, 602, 1.1758},    {5, 4, 378, 1.4766},    {6, 4, 434, 1.6953},    {7, 4, 490, 1.9141},
        {8, 4, 553, 2.1602},    {9, 4, 616, 2.4063},    {10, 4, 658, 2.5703},   {11, 6, 466, 2.7305},
        {12, 6, 517, 3.0293},   {13, 6, 567, 3.3223},   {14, 6, 616, 3.6094},   {15, 6, 666, 3.9023},
        {16, 6, 719, 4.2129},   {17, 6, 772, 4.5234},   {18, 6, 822, 4.8164},   {19, 6, 873, 5.1152},
        {20, 8, 682.5, 5.3320}, {21, 8, 711, 5.5547},   {22, 8, 754, 5.8906},   {23, 8, 797, 6.2266},
        {24, 8, 841, 6.5703},   {25, 8, 885, 6.9141},   {26, 8, 916.5, 7.1602}, {27, 8, 948, 7.4063},
        {28, 2, RESERVED},      {29, 4, RESERVED},      {30, 6, RESERVED},      {31, 8, RESERVED},
    },
    [NR_MCS_QAM64_LOW_SE] = { /* TS 38.214 Table 5.1.3.1-3 */
        {0, 2, 30, 0.0586},   {1, 2, 40, 0.0781},   {2, 2, 50, 0.0977},   {3, 2, 64, 0.1250},
        {4, 2, 78, 0.1523},   {5, 2, 99, 0.1934},   {6, 2, 120, 0.2344},  {7, 2, 157, 0.3066},
        {8, 2, 193, 0.3770},  {9, 2, 251, 0.4902},  {10, 2, 308, 0.6016}, {11, 2, 379, 0.7402},
        {12, 2, 449, 0.8770}, {13, 2, 526, 1.0273}, {14, 2, 602, 1.1758}, {15, 4, 340, 1.3281},
        {16, 4, 378, 1.4766}, {17, 4, 434, 1.6953}, {18, 4, 490, 1.9141}, {19, 4, 553, 2.1602},
        {20, 4, 616, 2.4063}, {21, 6, 438, 2.5664}, {22, 6, 466, 2.7305}, {23, 6, 517, 3.0293},
        {24, 6, 567, 3.3223}, {25, 6, 616, 3.6094}, {26, 6, 666, 3.9023}, {27, 6, 719, 4.2129},
        {28, 6, 772, 4.5234}, {29, 2, RESERVED},    {30, 4, RESERVED},    {31, 6, RESERVED},
    },
    [NR_MCS_QAM1024] = { /* TS 38.214 Table 5.1.3.1-4 */
        {0, 2, 120, 0.2344},     {1, 2, 193, 0.3770},     {2, 2, 449, 0.8770},     {3, 4, 378, 1.4766},
        {4, 4, 490, 1.9141},     {5, 4, 616, 2.4063},     {6, 6, 466, 2.7305},     {7, 6, 517, 3.0293},
        {8, 6, 567, 3.3223},     {9, 6, 616, 3.6094},     {10, 6, 666, 3.9023},    {11, 6, 719, 4.2129},
        {12, 6, 772, 4.5234},    {13, 6, 822, 4.8164},    {14, 6, 873, 5.1152},    {15, 8, 682.5, 5.3320},
        {16, 8, 711, 5.5547},    {17, 8, 754, 5.8906},    {18, 8, 797, 6.2266},    {19, 8, 841, 6.5703},
        {20, 8, 885, 6.9141},    {21, 8, 916.5, 7.1602},  {22, 8, 948, 7.4063},    {23, 10, 805.5, 7.8662},
        {24, 10, 853, 8.3301},   {25, 10, 900.5, 8.7939}, {26, 10, 948, 9.2578},   {27, 2, RESERVED},
        {28, 4, RESERVED},       {29, 6, RESERVED},       {30, 8, RESERVED},       {31, 10, RESERVED},
    },
};

static const struct row cqi_tables[NR_CQI_TABLES][15] = {
    [NR_CQI_TABLE1] = { /* TS 38.214 Table 5.2.2.1-2, and TS 36.213 Table 7.2.3-1 */
        {1, QPSK, 78, 0.1523},    {2, QPSK, 120, 0.2344},   {3, QPSK, 193, 0.3770},
        {4, QPSK, 308, 0.6016},   {5, QPSK, 449, 0.8770},   {6, QPSK, 602, 1.1758},
        {7, QAM16, 378, 1.4766},  {8, QAM16, 490, 1.9141},  {9, QAM16, 616, 2.4063},
        {10, QAM64, 466, 2.7305}, {11, QAM64, 567, 3.3223}, {12, QAM64, 666, 3.9023},
        {13, QAM64, 772, 4.5234}, {14, QAM64, 873, 5.1152}, {15, QAM64, 948, 5.5547},
    },
    [NR_CQI_TABLE2] = { /* TS 38.214 Table 5.2.2.1-3 */
        {1, QPSK, 78, 0.1523},     {2, QPSK, 193, 0.3770},    {3, QPSK, 449, 0.8770},
        {4, QAM16, 378, 1.4766},   {5, QAM16, 490, 1.9141},   {6, QAM16, 616, 2.4063},
        {7, QAM64, 466, 2.7305},   {8, QAM64, 567, 3.3223},   {9, QAM64, 666, 3.9023},
        {10, QAM64, 772, 4.5234},  {11, QAM64, 873, 5.1152},  {12, QAM256, 711, 5.5547},
        {13, QAM256, 797, 6.2266}, {14, QAM256, 885, 6.9141}, {15, QAM256, 948, 7.4063},
    },
    [NR_CQI_TABLE3] = { /* TS 38.214 Table 5.2.2.1-4 */
        {1, QPSK, 30, 0.0586},    {2, QPSK, 50, 0.0977},    {3, QPSK, 78, 0.1523},
        {4, QPSK, 120, 0.2344},   {5, QPSK, 193, 0.3770},   {6, QPSK, 308, 0.6016},
        {7, QPSK, 449, 0.8770},   {8, QPSK, 602, 1.1758},   {9, QAM16, 378, 1.4766},
        {10, QAM16, 490, 1.9141}, {11, QAM16, 616, 2.4063}, {12, QAM64, 466, 2.7305},
        {13, QAM64, 567, 3.3223}, {14, QAM64, 666, 3.9023}, {15, QAM64, 772, 4.5234},
    },
    [NR_CQI_TABLE4] = { /* TS 38.214 Table 5.2.2.1-5 */
        {1, QPSK, 78, 0.1523},      {2, QPSK, 193, 0.377},      {3, QPSK, 449, 0.877},
        {4, QAM16, 378, 1.4766},    {5, QAM16, 616, 2.4063},    {6, QAM64, 567, 3.3223},
        {7, QAM64, 666, 3.9023},    {8, QAM64, 772, 4.5234},    {9, QAM64, 873, 5.1152},
        {10, QAM256, 711, 5.5547},  {11, QAM256, 797, 6.2266},  {12, QAM256, 885, 6.9141},
        {13, QAM256, 948, 7.4063},  {14, QAM1024, 853, 8.3301}, {15, QAM1024, 948, 9.2578},
    },
};

/* TS 38.214 Table 5.1.3.2-1 */
static const unsigned small_blocks[93] = {
    24,   32,   40,   48,   56,   64,   72,   80,   88,   96,   104,  112,  120,  128,  136,
    144,  152,  160,  168,  176,  184,  192,  208,  224,  240,  256,  272,  288,  304,  320,
    336,  352,  368,  384,  408,  432,  456,  480,  504,  528,  552,  576,  608,  640,  672,
    704,  736,  768,  808,  848,  888,  928,  984,  1032, 1064, 1128, 1160, 1192, 1224, 1256,
    1288, 1320, 1352, 1416, 1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152,
    2216, 2280, 2408, 2472, 2536, 2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496,
    3624, 3752, 3824,
};
/* clang-format on */

static void assert_row(struct nr_modcod got, const struct row *row)
{
    ck_assert_msg(got.qm == row->qm && got.rate_x2048 == 2 * row->rate_x1024,
                  "index %u has Qm %u and rate %g, not %u and %g", row->index, got.qm, got.rate_x2048 / 2.0,
                  row->qm, row->rate_x1024);
    ck_assert_double_eq_tol(nr_efficiency(got), row->efficiency, 1e-4);
}

START_TEST(every_mcs_is_its_row)
{
    unsigned usable = 0;
    for (unsigned i = 0; i < COUNT_OF(mcs_tables[_i]); i++) {
        const struct row *row = &mcs_tables[_i][i];
        assert_row(nr_mcs(_i, row->index), row);
        usable += row->rate_x1024 > 0;
    }
    ck_assert_uint_eq(nr_mcs_count(_i), usable);
}
END_TEST

START_TEST(every_cqi_is_its_row)
{
    assert_row(nr_cqi(_i, 0), &(struct row){0});
    for (unsigned i = 0; i < COUNT_OF(cqi_tables[_i]); i++)
        assert_row(nr_cqi(_i, cqi_tables[_i][i].index), &cqi_tables[_i][i]);
}
END_TEST

/* TS 38.214 §5.2.2.1 */
START_TEST(only_table_3_aims_at_one_error_in_100000)
{
    ck_assert_double_eq(nr_cqi_bler_target(_i), _i == NR_CQI_TABLE3 ? 0.00001 : 0.1);
}
END_TEST

/* TS 38.214 §5.1.3.2, step 3: a position in the table. */
static unsigned small_block_index(double n_info)
{
    double step = exp2(fmax(3, floor(log2(n_info)) - 6));
    double quantized = fmax(24, step * floor(n_info / step));
    unsigned index = 0;
    while (small_blocks[index] < quantized)
        index++;
    return index;
}

/* TS 38.214 §5.1.3.2, step 4 */
static double large_block(double n_info, double rate)
{
    double step = exp2(floor(log2(n_info - 24)) - 5);
    double quantized = fmax(3840, step * round((n_info - 24) / step));
    double c = rate <= 0.25       ? ceil((quantized + 24) / 3816)
               : quantized > 8424 ? ceil((quantized + 24) / 8424)
                                  : 1;
    return 8 * c * ceil((quantized + 24) / (8 * c)) - 24;
}

/* Marks the rows of the table of small blocks that the MCS reaches. */
static void assert_block_sizes(const struct row *mcs, unsigned symbols, unsigned layers, bool reached[])
{
    double rate = mcs->rate_x1024 / 1024;
    for (unsigned prbs = 1; prbs <= 275; prbs++) {
        struct nr_allocation allocation = {prbs, symbols, .dmrs_res = 6};
        double n_info = fmin(156, 12 * symbols - 6) * prbs * rate * mcs->qm * layers;
        double wanted = n_info <= 3824 ? small_blocks[small_block_index(n_info)] : large_block(n_info, rate);
        if (n_info <= 3824)
            reached[small_block_index(n_info)] = true;
        uint32_t got = nr_tbs((struct nr_modcod){mcs->qm, 2 * mcs->rate_x1024}, &allocation, layers);
        if (got != wanted)
            ck_abort_msg("MCS %u on %u PRBs, %u symbols and %u layers has %u bits, not %.0f", mcs->index,
                         prbs, symbols, layers, got, wanted);
    }
}

START_TEST(every_allocation_has_the_block_size_of_the_four_steps)
{
    bool reached[COUNT_OF(small_blocks)] = {0};
    for (const struct row *mcs = mcs_tables[_i]; mcs->rate_x1024 > 0; mcs++)
        for (unsigned symbols = 1; symbols <= 14; symbols++)
            for (unsigned layers = 1; layers <= 4; layers++)
                assert_block_sizes(mcs, symbols, layers, reached);
    for (unsigned i = 0; i < COUNT_OF(small_blocks); i++)
        ck_assert_msg(reached[i], "no allocation has a block of %u bits", small_blocks[i]);
}
END_TEST

/* TS 38.211 Table 7.3.1.3-1 */
START_TEST(every_rank_divides_into_its_codewords)
{
    static const unsigned layers[8][2] = {{1, 0}, {2, 0}, {3, 0}, {4, 0}, {2, 3}, {3, 3}, {3, 4}, {4, 4}};
    for (unsigned rank = 1; rank <= 8; rank++)
        for (unsigned codeword = 0; codeword < 2; codeword++)
            ck_assert_uint_eq(nr_codeword_layers(rank, codeword), layers[rank - 1][codeword]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_mcs_is_its_row, 0, NR_MCS_TABLES);
    tcase_add_loop_test(tests, every_cqi_is_its_row, 0, NR_CQI_TABLES);
    tcase_add_loop_test(tests, only_table_3_aims_at_one_error_in_100000, 0, NR_CQI_TABLES);
    tcase_add_loop_test(tests, every_allocation_has_the_block_size_of_the_four_steps, 0, NR_MCS_TABLES);
    tcase_add_test(tests, every_rank_divides_into_its_codewords);
}
