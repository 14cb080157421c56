/* The size of a Type II PMI against the sum of its row in TS 38.212 Tables 6.3.2.1.2-1 to -2D. L, M and K0
 * are taken from the layout: test_type2_tables.c checks those. */
#include "base/macros.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/compile.h"
#include "nr/codebook/type2/shape.h"
#include "nr/codebook/type2/worked.h"
#include "support/test.h"

#include <math.h>

/* (N1, N2), with every number of ports among them. */
static const unsigned panels[][2] = {{2, 1}, {2, 2}, {4, 1}, {3, 2}, {8, 1}, {4, 3}, {4, 4}, {16, 1}};

static unsigned bits_for(double values)
{
    return (unsigned)ceil(log2(values));
}

static double choose(unsigned n, unsigned k)
{
    double ways = 1;
    for (unsigned i = 1; i <= k; i++)
        ways = ways * (n - k + i) / i;
    return ways;
}

static bool selects_free_ports(const struct nr_type2_config *config)
{
    return config->kind == NR_TYPE2_R17_PS || config->kind == NR_TYPE2_CJT_PS ||
           config->kind == NR_TYPE2_DOPPLER_PS;
}

/* i1,1 and i1,2 of one TRP, which has `l` beams or K1 = 2 `l` ports. */
static unsigned basis_bits(const struct nr_type2_config *config, unsigned l)
{
    if (config->kind == NR_TYPE2_R15_PS || config->kind == NR_TYPE2_R16_PS)
        return bits_for(ceil(config->ports / (2.0 * config->sampling_size)));
    if (selects_free_ports(config))
        return bits_for(choose(config->ports / 2, l));
    unsigned o1 = 4, o2 = config->n2 > 1 ? 4 : 1;
    return bits_for(o1 * o2) + bits_for(choose(config->n1 * config->n2, l));
}

static void assert_size(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1,
                        unsigned wanted)
{
    uint16_t bits[NR_TYPE2_GROUPS];
    nr_type2_part2_bits(layout, part1, bits);
    unsigned got = bits[0] + bits[1] + bits[2];
    if (got != wanted)
        ck_abort_msg("%s on %u ports, N3 = %u, rank %u, K_NZ = %u: %u bits, not %u",
                     nr_type2_name(layout->kind), layout->ports, layout->n3, part1->rank, part1->k_nz, got,
                     wanted);
}

/* One layer with `m` non-zero wideband amplitudes: TS 38.212 Tables 6.3.2.1.2-1 and -2. */
static unsigned release_15_layer_bits(const struct nr_type2_config *config, unsigned m, unsigned subbands)
{
    unsigned l = config->beams, psk = bits_for(config->phase_alphabet);
    unsigned fine = MIN(m, l == 4 ? 6U : 4U); /* K(2): TS 38.214 Table 5.2.2.2.3-4 */
    unsigned i13 = bits_for(2 * l), i14 = 3 * (2 * l - 1);
    unsigned i21 = config->subband_amplitude ? fine * psk - psk + 2 * (m - fine) : (m - 1) * psk;
    unsigned i22 = config->subband_amplitude ? fine - 1 : 0;
    return i13 + i14 + subbands * (i21 + i22);
}

static void assert_release_15_sizes(struct nr_type2_config config, unsigned subbands)
{
    struct nr_type2_layout layout = worked_layout(config, subbands);
    unsigned l = config.beams;
    ck_assert_uint_eq(layout.part1_bits, 2 * bits_for(2 * l - 1)); /* TS 38.212 Table 6.3.1.1.2-5 */
    for (unsigned m1 = 1; m1 <= 2 * l; m1++) {
        unsigned first = basis_bits(&config, l) + release_15_layer_bits(&config, m1, subbands);
        assert_size(&layout, &(struct nr_type2_part1){.rank = 1, .trps = 1, .nonzero = {m1}}, first);
        for (unsigned m2 = 1; m2 <= 2 * l; m2++)
            assert_size(&layout, &(struct nr_type2_part1){.rank = 2, .trps = 1, .nonzero = {m1, m2}},
                        first + release_15_layer_bits(&config, m2, subbands));
    }
}

static struct nr_type2_config config_on(enum nr_type2_kind kind, const unsigned panel[2])
{
    return (struct nr_type2_config){
        .kind = kind, .n1 = panel[0], .n2 = panel[1], .ports = 2 * panel[0] * panel[1], .ranks = 0xf};
}

START_TEST(a_release_15_pmi_has_the_size_of_its_row)
{
    for (unsigned panel = 0; panel < COUNT_OF(panels); panel++) {
        struct nr_type2_config c = config_on(_i, panels[panel]);
        for (c.beams = 2; c.beams <= MIN(4, c.ports / 2); c.beams++)
            for (c.sampling_size = 1; c.sampling_size <= c.beams; c.sampling_size++)
                for (unsigned form = 0; form < 4; form++) {
                    c.phase_alphabet = form / 2 ? 8 : 4;
                    c.subband_amplitude = form % 2;
                    assert_release_15_sizes(c, 1);
                    assert_release_15_sizes(c, 5);
                }
    }
}
END_TEST

/* TS 38.212 Tables 6.3.2.1.2-1A to -1C and -2A to -2D, with every TRP selected. */
static unsigned enhanced_bits(const struct nr_type2_config *config, const struct type2_shape *shape,
                              unsigned n3, unsigned k_nz)
{
    unsigned rank = shape->rank, m = shape->m, q = config->n4 > 1 ? 2 : 1;
    unsigned bits = 0, rows = 0; /* the sum of 2L, or of K1 */
    for (unsigned trp = 0; trp < config->resources; trp++) {
        bits += basis_bits(config, shape->beams[trp]);
        rows += 2 * shape->beams[trp];
    }
    bits += 4 * rank + 3 * (k_nz - rank) + 4 * (k_nz - rank); /* i2,3, i2,4 and i2,5 */
    bits += config->mode == 1 ? (config->resources - 1) * bits_for(config->o3 * n3) : 0; /* i1,9 */

    if (selects_free_ports(config)) {
        unsigned i16 = m == 2 && config->n > m ? bits_for(config->n - 1) : 0;
        unsigned i17 = rank <= 2 && k_nz == rank * rows * m ? 0 : rank * rows * m;
        unsigned i18 = bits_for(rows * m);
        return bits + i16 + i17 + rank * i18;
    }
    unsigned i15 = n3 > 19 ? bits_for(2 * m) : 0;
    unsigned i16 = bits_for(choose(n3 > 19 ? 2 * m - 1 : n3 - 1, m - 1));
    unsigned i17 = rows * m * q;
    unsigned i18 = bits_for(rank == 1 ? k_nz : rows * q);
    unsigned i110 = config->n4 > 2 ? bits_for(config->n4 - 1) : 0;
    return bits + i15 + rank * (i16 + i17 + i18 + i110);
}

/* False if the standard has no such configuration. */
static bool assert_enhanced_sizes(const struct nr_type2_config *config, unsigned subbands)
{
    struct nr_type2_band band = worked_band(subbands);
    struct nr_type2_layout layout;
    if (!nr_type2_compile(config, &band, &layout, NULL))
        return false;
    struct nr_type2_part1 part1 = {.rank = 1, .trps = (1 << config->resources) - 1};

    /* TS 38.212 Tables 6.3.2.1.2-8 to -8B, -9 and -9A */
    unsigned k0 = nr_type2_shape(&layout, &part1).k0;
    ck_assert_uint_eq(layout.part1_bits, bits_for(config->ranks == 1 ? k0 : 2 * k0));

    for (; config->ranks >> (part1.rank - 1) != 0; part1.rank++) {
        struct type2_shape shape = nr_type2_shape(&layout, &part1);
        for (part1.k_nz = part1.rank; part1.k_nz <= shape.max_k_nz; part1.k_nz++)
            assert_size(&layout, &part1, enhanced_bits(config, &shape, layout.n3, part1.k_nz));
    }
    return true;
}

/* Each value of the remaining parameters occurs. With R = 2, 9 subbands stay below N3 = 19, and 10 pass it.
 */
static const struct variant {
    unsigned subbands, r, ranks, sampling_size, n, mode, o3, n4;
} variants[] = {
    {3, 1, 0x1, 1, 2, 2, 0, 1},  {18, 1, 0x3, 2, 4, 1, 1, 2}, {9, 2, 0xf, 3, 2, 1, 4, 4},
    {10, 2, 0xf, 4, 4, 2, 0, 8}, {18, 2, 0xf, 1, 4, 1, 4, 1},
};

/* Returns how many paramCombinations exist for the rest of the configuration. */
static unsigned assert_every_combination(struct nr_type2_config c, unsigned subbands)
{
    bool joint = c.kind == NR_TYPE2_CJT || c.kind == NR_TYPE2_CJT_PS;
    unsigned checked = 0;
    c.combination_count = 1;
    for (c.param_combination = 1; c.param_combination <= 9; c.param_combination++)
        for (c.resources = 1; c.resources <= (joint ? 4 : 1); c.resources++)
            for (c.combinations[0] = 1; c.combinations[0] <= (joint ? 8 : 1); c.combinations[0]++)
                checked += assert_enhanced_sizes(&c, subbands);
    return checked;
}

START_TEST(an_enhanced_pmi_has_the_size_of_its_row)
{
    for (const struct variant *v = variants; v < variants + COUNT_OF(variants); v++) {
        unsigned checked = 0;
        for (unsigned panel = 0; panel < COUNT_OF(panels); panel++) {
            struct nr_type2_config c = config_on(_i, panels[panel]);
            c.r = v->r;
            c.ranks = v->ranks;
            c.sampling_size = v->sampling_size;
            c.n = v->n;
            c.mode = v->mode;
            c.o3 = v->o3;
            c.n4 = _i == NR_TYPE2_DOPPLER ? v->n4 : 1;
            c.resource_period_slots = 5;
            checked += assert_every_combination(c, v->subbands);
        }
        ck_assert_uint_ge(checked, COUNT_OF(panels));
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_release_15_pmi_has_the_size_of_its_row, NR_TYPE2_R15, NR_TYPE2_R16);
    tcase_add_loop_test(tests, an_enhanced_pmi_has_the_size_of_its_row, NR_TYPE2_R16, NR_TYPE2_KINDS);
}
