/* Every Type I PMI against a slow reference that follows the tables of TS 38.214 §5.2.2.2.1 and §5.2.2.2.2.
 * The reference takes no value from the code that it checks. */
#include "base/macros.h"
#include "nr/codebook/type1/codebook.h"
#include "nr/codebook/type1/precoder.h"
#include "nr/codebook/type1/type1.h"
#include "nr/codebook/unit_circle.h"
#include "support/test.h"

#include <complex.h>
#include <math.h>

#define TOLERANCE 1e-6

/* clang-format off */
static const struct shape {
    unsigned ports, ng, n1, n2, o1, o2;
} shapes[] = {
    /* TS 38.214 Table 5.2.2.2.1-2 */
    {4, 1, 2, 1, 4, 1},
    {8, 1, 2, 2, 4, 4},  {8, 1, 4, 1, 4, 1},
    {12, 1, 3, 2, 4, 4}, {12, 1, 6, 1, 4, 1},
    {16, 1, 4, 2, 4, 4}, {16, 1, 8, 1, 4, 1},
    {24, 1, 4, 3, 4, 4}, {24, 1, 6, 2, 4, 4}, {24, 1, 12, 1, 4, 1},
    {32, 1, 4, 4, 4, 4}, {32, 1, 8, 2, 4, 4}, {32, 1, 16, 1, 4, 1},
    /* TS 38.214 Table 5.2.2.2.2-1 */
    {8, 2, 2, 1, 4, 1},
    {16, 2, 4, 1, 4, 1}, {16, 4, 2, 1, 4, 1}, {16, 2, 2, 2, 4, 4},
    {32, 2, 8, 1, 4, 1}, {32, 4, 4, 1, 4, 1}, {32, 2, 4, 2, 4, 4}, {32, 4, 2, 2, 4, 4},
};

/* One column of a table from i1,3 to (k1, k2), which are given in multiples of O1 and O2. */
struct offsets {
    unsigned count;
    unsigned k[4][2];
};

/* TS 38.214 Table 5.2.2.2.1-3 */
static struct offsets rank2_offsets(const struct shape *s)
{
    if (s->n1 > s->n2 && s->n2 > 1)
        return (struct offsets){4, {{0, 0}, {1, 0}, {0, 1}, {2, 0}}};
    if (s->n1 == s->n2)
        return (struct offsets){4, {{0, 0}, {1, 0}, {0, 1}, {1, 1}}};
    if (s->n1 == 2)
        return (struct offsets){2, {{0, 0}, {1, 0}}};
    return (struct offsets){4, {{0, 0}, {1, 0}, {2, 0}, {3, 0}}};
}

static const struct rank3_column {
    unsigned n1, n2;
    struct offsets offsets;
} rank3_columns[2][5] = {
    { /* TS 38.214 Table 5.2.2.2.1-4 */
        {2, 1, {1, {{1, 0}}}},
        {4, 1, {3, {{1, 0}, {2, 0}, {3, 0}}}},
        {6, 1, {4, {{1, 0}, {2, 0}, {3, 0}, {4, 0}}}},
        {2, 2, {3, {{1, 0}, {0, 1}, {1, 1}}}},
        {3, 2, {4, {{1, 0}, {0, 1}, {1, 1}, {2, 0}}}},
    },
    { /* TS 38.214 Table 5.2.2.2.2-2 */
        {2, 1, {1, {{1, 0}}}},
        {4, 1, {3, {{1, 0}, {2, 0}, {3, 0}}}},
        {8, 1, {4, {{1, 0}, {2, 0}, {3, 0}, {4, 0}}}},
        {2, 2, {3, {{1, 0}, {0, 1}, {1, 1}}}},
        {4, 2, {4, {{1, 0}, {0, 1}, {1, 1}, {2, 0}}}},
    },
};

/* The columns of W in TS 38.214 Tables 5.2.2.2.1-5 to -12, by rank. `beam` counts the primes of v(l, m), and
 * the second polarization is the first times `sign`, and times phi_n if `phi`. The multi-panel Tables
 * 5.2.2.2.2-3 to -6 have the same beams, with W^1 where the sign is + and W^2 where it is -. */
enum { ONE, PHI };
static const struct column {
    unsigned beam;
    int sign;
    bool phi;
} columns[8][8] = {
    {{0, +1, PHI}},
    {{0, +1, PHI}, {1, -1, PHI}},
    {{0, +1, PHI}, {1, +1, PHI}, {0, -1, PHI}},
    {{0, +1, PHI}, {1, +1, PHI}, {0, -1, PHI}, {1, -1, PHI}},
    {{0, +1, PHI}, {0, -1, PHI}, {1, +1, ONE}, {1, -1, ONE}, {2, +1, ONE}},
    {{0, +1, PHI}, {0, -1, PHI}, {1, +1, PHI}, {1, -1, PHI}, {2, +1, ONE}, {2, -1, ONE}},
    {{0, +1, PHI}, {0, -1, PHI}, {1, +1, PHI}, {2, +1, ONE}, {2, -1, ONE}, {3, +1, ONE}, {3, -1, ONE}},
    {{0, +1, PHI}, {0, -1, PHI}, {1, +1, PHI}, {1, -1, PHI},
     {2, +1, ONE}, {2, -1, ONE}, {3, +1, ONE}, {3, -1, ONE}},
};

/* TS 38.214 Tables 5.2.2.2.1-7 and -8 from 16 ports on: the signs of 1, theta_p, phi_n and phi_n theta_p. */
static const int half_beam_signs[4][4] = {
    {+1, +1, +1, +1},
    {+1, -1, +1, -1},
    {+1, +1, -1, -1},
    {+1, -1, -1, +1},
};

/* TS 38.214 Tables 5.2.2.2.1-5 and -6, codebookMode 2: what each group of i2 adds to (2 i1,1, 2 i1,2). */
static const unsigned mode2_plane[4][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}};
static const unsigned mode2_row[4][2] = {{0, 0}, {1, 0}, {2, 0}, {3, 0}};

/* TS 38.214 Tables 5.2.2.2.1-9 to -12: each beam from the first, in multiples of O1 and O2. */
static const unsigned rank5_plane[4][2] = {{0, 0}, {1, 0}, {1, 1}};
static const unsigned rank5_row[4][2] = {{0, 0}, {1, 0}, {2, 0}};
static const unsigned rank7_plane[4][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}};
static const unsigned rank7_row[4][2] = {{0, 0}, {1, 0}, {2, 0}, {3, 0}};
/* clang-format on */

/* One rank of one codebook. */
struct table {
    struct shape shape;
    unsigned mode, rank;
};

static bool has_half_beams(const struct table *t)
{
    return t->shape.ng == 1 && (t->rank == 3 || t->rank == 4) && t->shape.ports >= 16;
}

static bool has_beam_groups(const struct table *t)
{
    return t->shape.ng == 1 && t->rank <= 2 && t->mode == 2;
}

/* A rank without k1 and k2 has the one row (0, 0). */
static struct offsets offsets_of(const struct table *t)
{
    if (t->rank == 1 || t->rank > 4 || has_half_beams(t))
        return (struct offsets){.count = 1};
    if (t->rank == 2)
        return rank2_offsets(&t->shape);
    const struct rank3_column *column = rank3_columns[t->shape.ng > 1];
    while (column->n1 != t->shape.n1 || column->n2 != t->shape.n2)
        column++;
    return column->offsets;
}

/* How many values each index takes. i1,4 and a multi-panel i2 count with all their members. */
struct ranges {
    unsigned i11, i12, i13, i14, i2;
};

static struct ranges ranges_of(const struct table *t)
{
    const struct shape *s = &t->shape;
    struct ranges r = {s->n1 * s->o1, s->n2 * s->o2, offsets_of(t).count, 1, t->rank == 1 ? 4 : 2};
    if (s->ng > 1 && t->mode == 1) {
        r.i14 = s->ng == 2 ? 4 : 4 * 4 * 4;
    } else if (s->ng > 1) {
        r.i14 = 4 * 4;
        r.i2 *= 2 * 2;
    } else if (has_beam_groups(t)) {
        r.i11 /= 2;
        r.i12 = s->n2 > 1 ? r.i12 / 2 : 1;
        r.i2 = t->rank == 1 ? 16 : 8;
    } else if (has_half_beams(t)) {
        r.i11 /= 2;
        r.i13 = 4;
    } else if (t->rank >= 7 && s->n1 == 4 && s->n2 == 1) {
        r.i11 /= 2;
    } else if (t->rank >= 7 && s->n1 > 2 && s->n2 == 2) {
        r.i12 /= 2;
    }
    return r;
}

/* e^(j pi x) */
static double complex phase(double x)
{
    return cexp(I * M_PI * x);
}

static double complex phi(unsigned n)
{
    return phase(n / 2.0);
}

static double complex a_times_b(unsigned p, unsigned n)
{
    return phase(0.25) * phase(p / 2.0) * phase(-0.25) * phase(n / 2.0);
}

/* A column of W is one beam, repeated down the ports with a factor each time. */
struct layer {
    unsigned l, m;
    double complex factors[8];
};

static struct layer half_beam_layer(struct nr_type1_pmi pmi, unsigned layer)
{
    double complex theta = phase(pmi.i1.i13 / 4.0);
    struct layer result = {pmi.i1.i11, pmi.i1.i12, {1, theta, phi(pmi.i2), phi(pmi.i2) * theta}};
    for (unsigned row = 0; row < 4; row++)
        result.factors[row] *= half_beam_signs[row][layer];
    return result;
}

/* Where a beam lies from the first, in multiples of O1 (dimension 0) or O2 (dimension 1). */
static unsigned beam_offset(const struct table *t, unsigned i13, unsigned beam, unsigned dimension)
{
    if (t->rank >= 7)
        return (t->shape.n2 > 1 ? rank7_plane : rank7_row)[beam][dimension];
    if (t->rank >= 5)
        return (t->shape.n2 > 1 ? rank5_plane : rank5_row)[beam][dimension];
    return beam == 0 ? 0 : offsets_of(t).k[i13][dimension];
}

static struct layer layer_of(const struct table *t, struct nr_type1_pmi pmi, unsigned layer)
{
    if (has_half_beams(t))
        return half_beam_layer(pmi, layer);
    const struct shape *s = &t->shape;
    struct column column = columns[t->rank - 1][layer];
    unsigned l = pmi.i1.i11, m = pmi.i1.i12, n = pmi.i2;
    if (has_beam_groups(t)) {
        unsigned phases = t->rank == 1 ? 4 : 2;
        const unsigned *step = (s->n2 > 1 ? mode2_plane : mode2_row)[n / phases];
        l = 2 * l + step[0];
        m = 2 * m + step[1];
        n %= phases;
    }
    l += s->o1 * beam_offset(t, pmi.i1.i13, column.beam, 0);
    m += s->o2 * beam_offset(t, pmi.i1.i13, column.beam, 1);

    /* i1,4 and i2 hold their members as digits, the first leading. */
    unsigned p = pmi.i1.i14;
    if (s->ng > 1 && t->mode == 2)
        return (struct layer){l,
                              m,
                              {1, column.sign * phi(n / 4), a_times_b(p / 4, n / 2 % 2),
                               column.sign * a_times_b(p % 4, n % 2)}};
    struct layer result = {l, m, {1, column.sign * (column.phi ? phi(n) : 1)}};
    for (unsigned panel = s->ng - 1; panel > 0; panel--, p /= 4) {
        result.factors[2 * panel] = phi(p % 4);
        result.factors[2 * panel + 1] = phi(p % 4) * result.factors[1];
    }
    return result;
}

/* Writes v(l, m), or its half-length form with the tilde, and returns its length. */
static unsigned beam_of(const struct table *t, unsigned l, unsigned m, double complex v[])
{
    const struct shape *s = &t->shape;
    unsigned n1 = has_half_beams(t) ? s->n1 / 2 : s->n1;
    double step1 = (has_half_beams(t) ? 4.0 : 2.0) * l / (s->o1 * s->n1), step2 = 2.0 * m / (s->o2 * s->n2);
    for (unsigned x = 0; x < n1; x++)
        for (unsigned y = 0; y < s->n2; y++)
            v[x * s->n2 + y] = phase(x * step1 + y * step2);
    return n1 * s->n2;
}

static const float complex *precoder(const struct nr_type1_codebook *codebook, unsigned rank,
                                     struct nr_type1_pmi pmi)
{
    static float complex w[NR_TYPE1_MAX_PORTS * NR_TYPE1_MAX_RANK];
    nr_type1_precoder(codebook, rank, pmi, w);
    return w;
}

static void assert_precoder(const struct table *t, const struct nr_type1_codebook *codebook,
                            struct nr_type1_pmi pmi)
{
    const struct shape *s = &t->shape;
    const float complex *w = precoder(codebook, t->rank, pmi);
    double scale = 1 / sqrt(t->rank * s->ports);
    for (unsigned index = 0; index < t->rank; index++) {
        struct layer layer = layer_of(t, pmi, index);
        double complex v[NR_TYPE1_MAX_PORTS / 2];
        unsigned length = beam_of(t, layer.l, layer.m, v);
        for (unsigned port = 0, block = 0; port < s->ports && length > 0; block++)
            for (unsigned i = 0; i < length; i++, port++) {
                double complex miss = w[port * t->rank + index] - scale * layer.factors[block] * v[i];
                if (!(fabs(creal(miss)) < TOLERANCE && fabs(cimag(miss)) < TOLERANCE))
                    ck_abort_msg(
                        "(%u, %u, %u), mode %u, rank %u, i1 = [%u %u %u %u], i2 = %u: port %u, layer %u",
                        s->ng, s->n1, s->n2, t->mode, t->rank, pmi.i1.i11, pmi.i1.i12, pmi.i1.i13, pmi.i1.i14,
                        pmi.i2, port, index);
            }
    }
}

static bool compile(const struct shape *s, unsigned mode, struct nr_type1_codebook *codebook)
{
    struct nr_type1_config config = {s->ports, s->ng, s->n1, s->n2, mode, .ranks = 0xff};
    memset(config.subset, 0xff, sizeof config.subset);
    return nr_type1_compile(&config, codebook, NULL);
}

/* Calls `check` for each mode and rank that a shape has. */
static void each_table(const struct shape *s,
                       void (*check)(const struct table *t, const struct nr_type1_codebook *codebook))
{
    for (unsigned mode = 1; mode <= (s->ng == 4 ? 1 : 2); mode++) {
        struct nr_type1_codebook codebook;
        ck_assert(compile(s, mode, &codebook));
        ck_assert_uint_eq(codebook.max_rank, s->ng > 1 || s->ports == 4 ? 4 : 8);
        for (unsigned rank = 1; rank <= codebook.max_rank; rank++)
            check(&(struct table){*s, mode, rank}, &codebook);
    }
}

static void assert_every_precoder(const struct table *t, const struct nr_type1_codebook *codebook)
{
    const struct nr_type1_rank *rank = &codebook->rank[t->rank - 1];
    struct ranges r = ranges_of(t);
    ck_assert_uint_eq(rank->i11_count, r.i11);
    ck_assert_uint_eq(rank->i12_count, r.i12);
    ck_assert_uint_eq(rank->i13_count, r.i13);
    ck_assert_uint_eq(nr_type1_count(codebook, t->rank), r.i11 * r.i12 * r.i13 * r.i14 * r.i2);
    for (unsigned i11 = 0; i11 < r.i11; i11++)
        for (unsigned i12 = 0; i12 < r.i12; i12++)
            for (unsigned i13 = 0; i13 < r.i13; i13++)
                for (unsigned i14 = 0; i14 < r.i14; i14++)
                    for (unsigned i2 = 0; i2 < r.i2; i2++)
                        assert_precoder(t, codebook, (struct nr_type1_pmi){{i11, i12, i13, i14}, i2});
}

START_TEST(every_pmi_gives_the_matrix_of_its_table)
{
    each_table(&shapes[_i], assert_every_precoder);
}
END_TEST

/* TS 38.212 Tables 6.3.1.1.2-1 and -2. The tables size i1,1 and i1,2 by their ranges. */
static void assert_field_widths(const struct table *t, const struct nr_type1_codebook *codebook)
{
    /* By rank, for a panel of N1 N2 = 2 and for a larger one. */
    static const unsigned i13_bits[2][8] = {{0, 1, 0, 0}, {0, 2, 2, 2, 0, 0, 0, 0}};
    /* By mode and rank. */
    static const unsigned single_panel_i2_bits[2][8] = {{2, 1, 1, 1, 1, 1, 1, 1}, {4, 3, 1, 1, 1, 1, 1, 1}};
    static const unsigned multi_panel_i2_bits[2][8] = {{2, 1, 1, 1},
                                                       {2 + 1 + 1, 1 + 1 + 1, 1 + 1 + 1, 1 + 1 + 1}};

    const struct shape *s = &t->shape;
    const struct nr_type1_rank *rank = &codebook->rank[t->rank - 1];
    ck_assert_uint_eq(rank->i11_bits, ceil(log2(ranges_of(t).i11)));
    ck_assert_uint_eq(rank->i12_bits, ceil(log2(ranges_of(t).i12)));
    ck_assert_uint_eq(rank->i13_bits, i13_bits[s->n1 * s->n2 > 2][t->rank - 1]);
    ck_assert_uint_eq(rank->i14_bits, s->ng == 1 ? 0 : s->ng == 4 ? 2 + 2 + 2 : t->mode == 2 ? 2 + 2 : 2);
    ck_assert_uint_eq(rank->i2_bits,
                      (s->ng == 1 ? single_panel_i2_bits : multi_panel_i2_bits)[t->mode - 1][t->rank - 1]);
}

START_TEST(every_pmi_field_has_the_width_of_its_table)
{
    each_table(&shapes[_i], assert_field_widths);
}
END_TEST

START_TEST(no_shape_outside_the_tables_is_accepted)
{
    unsigned accepted = 0;
    for (unsigned ng = 1; ng <= 16; ng++)
        for (unsigned n1 = 1; n1 <= 32; n1++)
            for (unsigned n2 = 1; ng * n1 * n2 <= 64; n2++) {
                struct shape shape = {.ports = 2 * ng * n1 * n2, .ng = ng, .n1 = n1, .n2 = n2};
                struct nr_type1_codebook codebook;
                accepted += shape.ports > 2 && compile(&shape, 1, &codebook);
            }
    ck_assert_uint_eq(accepted, COUNT_OF(shapes));
}
END_TEST

/* TS 38.214 Table 5.2.2.2.1-1 */
START_TEST(two_ports_have_six_matrices)
{
    static const double complex one_layer[4][2] = {{1, 1}, {1, I}, {1, -1}, {1, -I}};
    static const double complex two_layers[2][4] = {{1, 1, 1, -1}, {1, 1, I, -I}};
    struct nr_type1_codebook codebook;
    ck_assert(compile(&(struct shape){.ports = 2}, 1, &codebook));
    ck_assert_uint_eq(nr_type1_count(&codebook, 1), COUNT_OF(one_layer));
    ck_assert_uint_eq(nr_type1_count(&codebook, 2), COUNT_OF(two_layers));
    for (unsigned index = 0; index < COUNT_OF(one_layer); index++) {
        const float complex *w = precoder(&codebook, 1, (struct nr_type1_pmi){.i2 = index});
        for (unsigned i = 0; i < 2; i++)
            ck_assert_double_lt(cabs(w[i] - one_layer[index][i] / sqrt(2)), TOLERANCE);
    }
    for (unsigned index = 0; index < COUNT_OF(two_layers); index++) {
        const float complex *w = precoder(&codebook, 2, (struct nr_type1_pmi){.i2 = index});
        for (unsigned i = 0; i < 4; i++)
            ck_assert_double_lt(cabs(w[i] - two_layers[index][i] / 2), TOLERANCE);
    }
}
END_TEST

START_TEST(every_stored_phase_lies_on_its_place_of_the_unit_circle)
{
    for (unsigned k = 0; k < NR_CIRCLE_POINTS; k++)
        ck_assert_double_lt(
            cabs(nr_unit_circle[k][0] + I * nr_unit_circle[k][1] - phase(2.0 * k / NR_CIRCLE_POINTS)), 1e-7);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_pmi_gives_the_matrix_of_its_table, 0, COUNT_OF(shapes));
    tcase_add_loop_test(tests, every_pmi_field_has_the_width_of_its_table, 0, COUNT_OF(shapes));
    tcase_add_test(tests, no_shape_outside_the_tables_is_accepted);
    tcase_add_test(tests, two_ports_have_six_matrices);
    tcase_add_test(tests, every_stored_phase_lies_on_its_place_of_the_unit_circle);
}
