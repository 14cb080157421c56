/* Every row of the tables that place CSI-RS and SS/PBCH blocks. */
#include "base/macros.h"
#include "nr/rs/mapping.h"
#include "nr/rs/ssb.h"
#include "support/test.h"

/* clang-format off */

/* A location names its k_i or l_i by a multiple of NAME, so that the table can say K0 + 4 and L1 + 1. */
enum {
    NAME = 16,
    K0 = 0, K1 = NAME, K2 = 2 * NAME, K3 = 3 * NAME, K4 = 4 * NAME, K5 = 5 * NAME,
    L0 = 0, L1 = NAME,
};

enum {
    HALF = 1 << NR_DENSITY_HALF_EVEN | 1 << NR_DENSITY_HALF_ODD,
    ONE = 1 << NR_DENSITY_ONE,
    THREE = 1 << NR_DENSITY_THREE,
};

enum { NO_CDM = 1, FD_CDM2 = 2, CDM4 = 4, CDM8 = 8 };

/* TS 38.211 Table 7.4.1.5.3-1. Location j is that of CDM group j, but in row 1 all three are of group 0. */
static const struct row {
    unsigned ports, densities, cdm_size;
    struct { unsigned k, l; } locations[16];
} rows[] = {
    [1] = {1, THREE, NO_CDM, {{K0, L0}, {K0 + 4, L0}, {K0 + 8, L0}}},
    [2] = {1, ONE | HALF, NO_CDM, {{K0, L0}}},
    [3] = {2, ONE | HALF, FD_CDM2, {{K0, L0}}},
    [4] = {4, ONE, FD_CDM2, {{K0, L0}, {K0 + 2, L0}}},
    [5] = {4, ONE, FD_CDM2, {{K0, L0}, {K0, L0 + 1}}},
    [6] = {8, ONE, FD_CDM2, {{K0, L0}, {K1, L0}, {K2, L0}, {K3, L0}}},
    [7] = {8, ONE, FD_CDM2, {{K0, L0}, {K1, L0}, {K0, L0 + 1}, {K1, L0 + 1}}},
    [8] = {8, ONE, CDM4, {{K0, L0}, {K1, L0}}},
    [9] = {12, ONE, FD_CDM2, {{K0, L0}, {K1, L0}, {K2, L0}, {K3, L0}, {K4, L0}, {K5, L0}}},
    [10] = {12, ONE, CDM4, {{K0, L0}, {K1, L0}, {K2, L0}}},
    [11] = {16, ONE | HALF, FD_CDM2, {{K0, L0}, {K1, L0}, {K2, L0}, {K3, L0},
                                      {K0, L0 + 1}, {K1, L0 + 1}, {K2, L0 + 1}, {K3, L0 + 1}}},
    [12] = {16, ONE | HALF, CDM4, {{K0, L0}, {K1, L0}, {K2, L0}, {K3, L0}}},
    [13] = {24, ONE | HALF, FD_CDM2, {{K0, L0}, {K1, L0}, {K2, L0},
                                      {K0, L0 + 1}, {K1, L0 + 1}, {K2, L0 + 1},
                                      {K0, L1}, {K1, L1}, {K2, L1},
                                      {K0, L1 + 1}, {K1, L1 + 1}, {K2, L1 + 1}}},
    [14] = {24, ONE | HALF, CDM4, {{K0, L0}, {K1, L0}, {K2, L0}, {K0, L1}, {K1, L1}, {K2, L1}}},
    [15] = {24, ONE | HALF, CDM8, {{K0, L0}, {K1, L0}, {K2, L0}}},
    [16] = {32, ONE | HALF, FD_CDM2, {{K0, L0}, {K1, L0}, {K2, L0}, {K3, L0},
                                      {K0, L0 + 1}, {K1, L0 + 1}, {K2, L0 + 1}, {K3, L0 + 1},
                                      {K0, L1}, {K1, L1}, {K2, L1}, {K3, L1},
                                      {K0, L1 + 1}, {K1, L1 + 1}, {K2, L1 + 1}, {K3, L1 + 1}}},
    [17] = {32, ONE | HALF, CDM4, {{K0, L0}, {K1, L0}, {K2, L0}, {K3, L0},
                                   {K0, L1}, {K1, L1}, {K2, L1}, {K3, L1}}},
    [18] = {32, ONE | HALF, CDM8, {{K0, L0}, {K1, L0}, {K2, L0}, {K3, L0}}},
};

/* TS 38.211 Tables 7.4.1.5.3-2 to 7.4.1.5.3-5, by CDM size. k' and l' run as far as w_f and w_t are given. */
static const struct cover {
    int w_f[2], w_t[4];
} covers[][8] = {
    [NO_CDM] = {{{+1}, {+1}}},
    [FD_CDM2] = {{{+1, +1}, {+1}},             {{+1, -1}, {+1}}},
    [CDM4] =    {{{+1, +1}, {+1, +1}},         {{+1, -1}, {+1, +1}},
                 {{+1, +1}, {+1, -1}},         {{+1, -1}, {+1, -1}}},
    [CDM8] =    {{{+1, +1}, {+1, +1, +1, +1}}, {{+1, -1}, {+1, +1, +1, +1}},
                 {{+1, +1}, {+1, -1, +1, -1}}, {{+1, -1}, {+1, -1, +1, -1}},
                 {{+1, +1}, {+1, +1, -1, -1}}, {{+1, -1}, {+1, +1, -1, -1}},
                 {{+1, +1}, {+1, -1, -1, +1}}, {{+1, -1}, {+1, -1, -1, +1}}},
};

/* TS 38.213 §4.1: blocks start at `firsts` + `stride` n. Each case has its longest list of n. */
static const struct burst {
    unsigned scs_khz, firsts[9], stride, n_count, n[32];
} bursts[NR_SSB_CASES] = {
    [NR_SSB_CASE_A] = {15, {2, 8}, 14, 5, {0, 1, 2, 3, 4}},
    [NR_SSB_CASE_B] = {30, {4, 8, 16, 20}, 28, 2, {0, 1}},
    [NR_SSB_CASE_C] = {30, {2, 8}, 14, 10, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}},
    [NR_SSB_CASE_D] = {120, {4, 8, 16, 20}, 28, 16, {0, 1, 2, 3, 5, 6, 7, 8, 10, 11, 12, 13, 15, 16, 17, 18}},
    [NR_SSB_CASE_E] = {240, {8, 12, 16, 20, 32, 36, 40, 44}, 56, 8, {0, 1, 2, 3, 5, 6, 7, 8}},
    [NR_SSB_CASE_F] = {480, {2, 9}, 14, 32, {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                             16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31}},
    [NR_SSB_CASE_G] = {960, {2, 9}, 14, 32, {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                             16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31}},
};

/* clang-format on */

/* TS 38.211 §7.4.1.5.3: the bitmap of a row, in which bit f stands for k = `step` f. */
struct allocation {
    enum nr_rs_allocation choice;
    unsigned width, step;
};

static struct allocation allocation_of(unsigned number)
{
    switch (number) {
    case 1:
        return (struct allocation){NR_ALLOCATION_ROW1, 4, 1};
    case 2:
        return (struct allocation){NR_ALLOCATION_ROW2, 12, 1};
    case 4:
        return (struct allocation){NR_ALLOCATION_ROW4, 3, 4};
    default:
        return (struct allocation){NR_ALLOCATION_OTHER, 6, 2};
    }
}

/* How many k_i a row names. */
static unsigned k_count(const struct row *row)
{
    unsigned count = 0;
    for (unsigned j = 0; j < COUNT_OF(row->locations); j++)
        count = MAX(count, row->locations[j].k / NAME + 1);
    return count;
}

static struct nr_rs_mapping mapping_of(unsigned number, unsigned bitmap, enum nr_rs_density density)
{
    return (struct nr_rs_mapping){
        bitmap, allocation_of(number).choice, rows[number].ports, rows[number].cdm_size, density, .l0 = 3,
        .l1 = 9};
}

static struct nr_rs_port expected_port(unsigned number, const struct nr_rs_mapping *mapping, unsigned port)
{
    unsigned k_i[12] = {0}, l_i[2] = {mapping->l0, mapping->l1};
    for (unsigned f = 0, i = 0; f < 12; f++)
        if (mapping->bitmap >> f & 1)
            k_i[i++] = allocation_of(number).step * f;

    const struct row *row = &rows[number];
    const struct cover *cover = &covers[row->cdm_size][port % row->cdm_size];
    struct nr_rs_port expected = {.cdm_group = port / row->cdm_size};
    for (unsigned j = expected.cdm_group; j <= (number == 1 ? 2 : expected.cdm_group); j++) {
        unsigned k = k_i[row->locations[j].k / NAME] + row->locations[j].k % NAME;
        unsigned l = l_i[row->locations[j].l / NAME] + row->locations[j].l % NAME;
        for (unsigned l_prime = 0; l_prime < 4 && cover->w_t[l_prime]; l_prime++)
            for (unsigned k_prime = 0; k_prime < 2 && cover->w_f[k_prime]; k_prime++)
                expected.elements[expected.count++] = (struct nr_rs_element){
                    k + k_prime, l + l_prime, k_prime, cover->w_f[k_prime] * cover->w_t[l_prime]};
    }
    return expected;
}

static void assert_ports(unsigned number, unsigned bitmap)
{
    struct nr_resource resource = {
        .band = {0, 52},
        .mapping = mapping_of(number, bitmap, number == 1 ? NR_DENSITY_THREE : NR_DENSITY_ONE)};
    ck_assert(nr_rs_find_row(&resource.mapping, NULL));
    ck_assert_uint_eq(resource.mapping.row, number);
    struct nr_rs_signal signal = nr_rs_signal_of(&resource, resource.band);
    ck_assert_uint_eq(nr_rs_ports(&signal), rows[number].ports);

    uint16_t used[NR_RS_SYMBOLS] = {0};
    for (unsigned port = 0; port < rows[number].ports; port++) {
        struct nr_rs_port got = nr_rs_port_of(&signal, port);
        struct nr_rs_port expected = expected_port(number, &resource.mapping, port);
        ck_assert_msg(memcmp(&got, &expected, sizeof got) == 0, "row %u, bitmap 0x%x, port %u", number,
                      bitmap, 3000 + port);
        for (unsigned i = 0; i < expected.count; i++)
            used[expected.elements[i].symbol] |= 1 << expected.elements[i].subcarrier;
    }
    struct nr_rs_elements elements = nr_rs_elements_of(&signal);
    ck_assert_mem_eq(elements.subcarriers, used, sizeof used);
}

START_TEST(every_port_of_every_row_has_its_elements_and_cover_code)
{
    for (unsigned bitmap = 1; bitmap < 1U << allocation_of(_i).width; bitmap++)
        if ((unsigned)__builtin_popcount(bitmap) == k_count(&rows[_i]))
            assert_ports(_i, bitmap);
}
END_TEST

START_TEST(every_row_has_only_its_densities)
{
    for (unsigned density = NR_DENSITY_HALF_EVEN; density <= NR_DENSITY_THREE; density++) {
        struct nr_rs_mapping mapping = mapping_of(_i, (1U << k_count(&rows[_i])) - 1, density);
        ck_assert_int_eq(nr_rs_find_row(&mapping, NULL), rows[_i].densities >> density & 1);
    }
}
END_TEST

static void assert_only_block_starts_at(const struct nr_ssb *ssb, unsigned mu, unsigned first)
{
    for (unsigned slot = 0; slot < ssb->period_ms << mu; slot++) {
        unsigned symbols = 0;
        for (unsigned symbol = first; symbol < first + 4; symbol++)
            symbols |= symbol / 14 == slot ? 1U << symbol % 14 : 0;
        if (nr_ssb_symbols(ssb, mu, slot) != symbols)
            ck_abort_msg("block %d: slot %u has the symbols 0x%x, not 0x%x", __builtin_ctzll(ssb->positions),
                         slot, nr_ssb_symbols(ssb, mu, slot), symbols);
    }
}

START_TEST(every_candidate_block_starts_at_its_symbol_and_no_further_one_exists)
{
    const struct burst *burst = &bursts[_i];
    unsigned mu = __builtin_ctz(burst->scs_khz / 15);
    struct nr_ssb ssb = {.positions = 1, .pattern = _i, .period_ms = 5, .prbs = 20};
    for (unsigned i = 0; i < burst->n_count; i++)
        for (const unsigned *first = burst->firsts; *first != 0; first++, ssb.positions <<= 1) {
            ck_assert(nr_ssb_check(&ssb, NULL));
            assert_only_block_starts_at(&ssb, mu, *first + burst->stride * burst->n[i]);
        }
    ck_assert(!nr_ssb_check(&ssb, NULL));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_port_of_every_row_has_its_elements_and_cover_code, 1, COUNT_OF(rows));
    tcase_add_loop_test(tests, every_row_has_only_its_densities, 1, COUNT_OF(rows));
    tcase_add_loop_test(tests, every_candidate_block_starts_at_its_symbol_and_no_further_one_exists, 0,
                        NR_SSB_CASES);
}
