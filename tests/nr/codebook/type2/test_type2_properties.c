/* What holds for every parameter combination of each codebook, on seeded arrays, bands and restrictions. */
#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "base/macros.h"
#include "base/simd.h"
#include "nr/codebook/type2/bits/part1.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/compile.h"
#include "nr/codebook/type2/precoder/precoder.h"
#include "nr/codebook/type2/type2.h"
#include "sim/random/type2.h"
#include "support/test.h"

enum {
    OCTETS = 512,
    LAYOUTS_PER_COMBINATION = 6,
    DRAWS_PER_COMBINATION = 200
};

/* Check's own assertions make a system call even when they hold. */
#define require(condition) ((condition) ? (void)0 : (void)ck_abort_msg("%s", #condition))

static struct random dice;

static unsigned roll(unsigned bound)
{
    return random_below(&dice, bound);
}

static struct nr_type2_config draw_config(enum nr_type2_kind kind, unsigned combination, unsigned trps,
                                          unsigned row)
{
    static const uint8_t arrays[][2] = {{2, 1}, {2, 2}, {4, 1},  {3, 2}, {6, 1}, {4, 2}, {8, 1},
                                        {4, 3}, {6, 2}, {12, 1}, {4, 4}, {8, 2}, {16, 1}};
    const uint8_t *array = arrays[roll(COUNT_OF(arrays))];
    struct nr_type2_config config = {.kind = kind,
                                     .n1 = array[0],
                                     .n2 = array[1],
                                     .ports = 2 * array[0] * array[1],
                                     .param_combination = combination,
                                     .beams = combination,
                                     .resources = trps,
                                     .resource_period_slots = 5,
                                     .combinations = {row, row}};
    config.ranks = roll(2) ? 15 : roll(2) ? 3 : 1 + roll(15);
    config.sampling_size = 1 + roll(2);
    config.phase_alphabet = 4 << roll(2);
    config.subband_amplitude = roll(2);
    config.r = 1 + roll(2);
    config.n = 2 << roll(2);
    config.o3 = 1 + 3 * roll(2);
    config.mode = 1 + roll(2);
    config.combination_count = 1 + roll(2);
    config.combinations[1] = 1 + roll(5);
    config.n4 = kind == NR_TYPE2_DOPPLER ? 1 << roll(4) : 1;
    config.trp_selection = roll(2);
    config.restriction_count = roll(trps + 1);
    for (unsigned trp = 0; trp < trps; trp++)
        for (unsigned i = 0; i < NR_TYPE2_RESTRICTION_OCTETS; i++)
            config.restrictions[trp][i] = (uint8_t)roll(256) | (i == 2 || i == 1 ? 15 : 0);
    return config;
}

static bool draw_layout(const struct nr_type2_config *config, struct nr_type2_layout *layout)
{
    struct nr_type2_band band = {.bwp_size = 275, .subband_prbs = 16};
    band.bwp_start = 14 + roll(2); /* 19 subbands */
    band.subbands = roll(2) ? (2U << roll(19)) - 1 : roll(1 << 19);
    band.subband_pmi = roll(4) > 0;
    return nr_type2_compile(config, &band, layout, NULL);
}

typedef void property(const struct nr_type2_layout *layout, unsigned rank);

static bool check_combination(enum nr_type2_kind kind, unsigned combination, unsigned trps, unsigned row,
                              property *check)
{
    unsigned found = 0;
    for (unsigned draw = 0; draw < DRAWS_PER_COMBINATION && found < LAYOUTS_PER_COMBINATION; draw++) {
        struct nr_type2_config config = draw_config(kind, combination, trps, row);
        struct nr_type2_layout layout;
        if (!draw_layout(&config, &layout))
            continue;
        found++;
        for (unsigned rank = 1; rank <= NR_TYPE2_MAX_RANK; rank++)
            if (layout.ranks >> (rank - 1) & 1)
                check(&layout, rank);
    }
    return found > 0;
}

static void check_codebook(enum nr_type2_kind kind, property *check)
{
    /* The rows of the standard's tables; for joint transmission, the crosses of Tables 5.2.2.2.8-3
     * and 5.2.2.2.9-3. */
    static const unsigned combinations[NR_TYPE2_KINDS] = {3, 3, 8, 6, 8, 35, 34, 9, 8};
    bool joint = kind == NR_TYPE2_CJT || kind == NR_TYPE2_CJT_PS;
    unsigned found = 0;
    dice.state = 38214 + kind;
    for (unsigned combination = 1; combination <= 9; combination++)
        for (unsigned trps = 1; trps <= (joint ? 4 : 1); trps++)
            for (unsigned row = 1; row <= (joint ? 8 : 1); row++)
                found += check_combination(kind, combination, trps, row, check);
    ck_assert_uint_eq(found, combinations[kind]);
}

/* Each level and each precoder gets a block of its exact size, so that a sanitizer sees any step beyond it.
 */
static bool read_levels(const struct nr_type2_layout *layout, uint8_t octets[][OCTETS], unsigned levels,
                        struct nr_type2_pmi *pmi, struct error *error)
{
    uint16_t bits[NR_TYPE2_GROUPS];
    nr_type2_part2_bits(layout, &pmi->part1, bits);
    uint8_t *blocks[NR_TYPE2_GROUPS];
    struct nr_reader readers[NR_TYPE2_GROUPS];
    for (unsigned level = 0; level < NR_TYPE2_GROUPS; level++) {
        size_t size = MAX((bits[level] + 7U) / 8, 1U);
        blocks[level] = memcpy(malloc(size), octets[level], size);
        readers[level] = (struct nr_reader){.in = {.bits = {blocks[level], bits[level]}}};
    }
    bool accepted = nr_type2_read_part2(layout, levels, readers, pmi, error);
    for (unsigned level = 0; level < NR_TYPE2_GROUPS; level++) {
        require(!accepted || readers[level].in.at == (level < levels ? bits[level] : 0U));
        free(blocks[level]);
    }
    return accepted;
}

static void check_precoders(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi)
{
    unsigned ports = layout->trps * layout->ports, rank = pmi->part1.rank, interval = roll(layout->n4);
    size_t count = (size_t)layout->n3 * ports * rank;
    float complex *fast = malloc(count * sizeof(*fast)), *scalar = malloc(count * sizeof(*scalar));
    nr_type2_precoders(layout, pmi, interval, fast);
    simd_allow(false);
    nr_type2_precoders(layout, pmi, interval, scalar);
    simd_allow(true);
    uint64_t known = nr_type2_known_subbands(layout, pmi);
    for (unsigned t = 0; t < layout->n3; t++)
        for (unsigned l = 0; l < rank; l++) {
            double power = 0, difference = 0;
            for (size_t i = t * ports * rank + l, port = 0; port < ports; port++, i += rank) {
                float complex apart = fast[i] - scalar[i];
                power += crealf(fast[i]) * crealf(fast[i]) + cimagf(fast[i]) * cimagf(fast[i]);
                difference += crealf(apart) * crealf(apart) + cimagf(apart) * cimagf(apart);
            }
            require(fabs(power - (known >> t & 1 ? 1.0 / rank : 0)) < 1e-5);
            require(difference < 1e-8);
        }
    free(fast);
    free(scalar);
}

static bool send(const struct nr_type2_layout *layout, unsigned rank, struct nr_type2_pmi *pmi,
                 uint8_t octets[][OCTETS])
{
    if (!sim_random_type2(layout, rank, &dice, pmi))
        return false;
    uint16_t bits[NR_TYPE2_GROUPS];
    nr_type2_part2_bits(layout, &pmi->part1, bits);
    for (unsigned level = 0; level < NR_TYPE2_GROUPS; level++) {
        struct bit_writer writer = {octets[level], 8 * OCTETS, 0};
        nr_type2_write_part2(layout, pmi, level, &writer);
        require(writer.at == bits[level]);
    }
    return true;
}

static bool read_part1(const struct nr_type2_layout *layout, unsigned rank, unsigned value,
                       struct nr_type2_part1 *part1)
{
    uint8_t octets[2];
    bits_put(&(struct bit_writer){octets, 16, 0}, value, layout->part1_bits);
    struct nr_reader reader = {.in = {.bits = {octets, layout->part1_bits}}};
    return nr_type2_read_part1(layout, rank, &reader, part1, NULL);
}

static void check_round_trip(const struct nr_type2_layout *layout, unsigned rank)
{
    struct nr_type2_pmi sent, received;
    uint8_t octets[NR_TYPE2_GROUPS][OCTETS] = {0}, part1[2];
    if (!send(layout, rank, &sent, octets)) {
        require(layout->worst_bits[rank - 1][0] == 0); /* K0 leaves this rank no report */
        return;
    }
    nr_type2_write_part1(layout, &sent.part1, &(struct bit_writer){part1, 16, 0});
    struct nr_reader reader = {.in = {.bits = {part1, layout->part1_bits}}};
    require(read_part1(layout, rank, bits_get(&reader.in, layout->part1_bits), &received.part1));
    for (unsigned levels = 0; levels <= NR_TYPE2_GROUPS; levels++) {
        struct error error = {""};
        if (!read_levels(layout, octets, levels, &received, &error))
            ck_abort_msg("%s", error.text);
        check_precoders(layout, &received);
    }
    require(nr_type2_known_subbands(layout, &received) == (UINT64_C(1) << layout->n3) - 1);
    require(memcmp(sent.trps, received.trps, sizeof(sent) - offsetof(struct nr_type2_pmi, trps)) == 0);
}

START_TEST(a_pmi_comes_back_and_has_full_power_on_both_paths_whatever_is_omitted)
{
    check_codebook(_i, check_round_trip);
}
END_TEST

/* Pure noise rarely passes the first checks, so most tries flip a bit or two of a valid report. */
static void check_noise(const struct nr_type2_layout *layout, unsigned rank)
{
    for (unsigned flips = 1; flips <= 4; flips++) {
        struct nr_type2_pmi pmi;
        uint8_t octets[NR_TYPE2_GROUPS][OCTETS] = {0};
        if (!send(layout, rank, &pmi, octets))
            return;
        uint16_t bits[NR_TYPE2_GROUPS];
        nr_type2_part2_bits(layout, &pmi.part1, bits);
        for (unsigned flip = 0; flip < (flips < 4 ? flips : 2000); flip++) {
            unsigned level = roll(NR_TYPE2_GROUPS), at = roll(bits[level]);
            octets[level][at / 8] ^= 0x80 >> at % 8;
        }
        struct error error = {""};
        if (read_levels(layout, octets, 2 + roll(2), &pmi, &error))
            check_precoders(layout, &pmi);
        else
            require(strstr(error.text, "PMI field i") == error.text);
    }
}

START_TEST(any_bits_give_a_sound_precoder_or_a_refusal_that_names_a_field)
{
    check_codebook(_i, check_noise);
}
END_TEST

static void check_worst(const struct nr_type2_layout *layout, unsigned rank)
{
    unsigned most[NR_TYPE2_GROUPS] = {0};
    for (unsigned value = 0; value < 1U << layout->part1_bits; value++) {
        struct nr_type2_part1 part1;
        uint16_t bits[NR_TYPE2_GROUPS];
        if (!read_part1(layout, rank, value, &part1))
            continue;
        nr_type2_part2_bits(layout, &part1, bits);
        for (unsigned level = 0, sum = 0; level < NR_TYPE2_GROUPS; level++) {
            sum += bits[level];
            most[level] = MAX(most[level], sum);
        }
    }
    for (unsigned level = 0, sum = 0; level < NR_TYPE2_GROUPS; level++) {
        sum += layout->worst_bits[rank - 1][level];
        require(sum == most[level]);
    }
}

START_TEST(the_worst_case_is_the_largest_of_every_part_1)
{
    check_codebook(_i, check_worst);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_pmi_comes_back_and_has_full_power_on_both_paths_whatever_is_omitted, 0,
                        NR_TYPE2_KINDS);
    tcase_add_loop_test(tests, any_bits_give_a_sound_precoder_or_a_refusal_that_names_a_field, 0,
                        NR_TYPE2_KINDS);
    tcase_add_loop_test(tests, the_worst_case_is_the_largest_of_every_part_1, 0, NR_TYPE2_KINDS);
}
