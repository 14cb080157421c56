/* What holds for every kind of report, over seeded random layouts and payloads. */
#include "base/macros.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/write.h"
#include "nr/report/compile/compile.h"
#include "nr/report/payloads.h"
#include "nr/report/precoder.h"
#include "nr/report/size.h"
#include "sim/random/csi.h"
#include "support/test.h"

#include <complex.h>
#include <limits.h>
#include <math.h>

enum {
    ROUNDS = 1500,
    PART_OCTETS = 1024,
};

/* Check logs each passing assertion to a file, which is too slow for these loops. */
#define require(condition)                                                                                   \
    do {                                                                                                     \
        if (!(condition))                                                                                    \
            ck_abort_msg("%s", #condition);                                                                  \
    } while (0)

static struct test_payload test;
static struct random seed;

static void reset(void)
{
    seed = (struct random){2024};
}

static unsigned below(unsigned bound)
{
    return random_below(&seed, bound);
}

static void draw_type1(struct nr_type1_spec *spec)
{
    static const uint8_t shapes[][3] = {{1, 1, 1}, {1, 2, 1}, {1, 2, 2},  {1, 4, 1}, {1, 3, 2}, {1, 6, 1},
                                        {1, 4, 3}, {1, 4, 4}, {1, 16, 1}, {2, 2, 1}, {2, 4, 2}, {4, 2, 2}};
    const uint8_t *shape = shapes[below(COUNT_OF(shapes))];
    spec->codebook = (struct nr_type1_config){
        2 * shape[0] * shape[1] * shape[2], shape[0], shape[1], shape[2], 1 + below(2), .ranks = below(256)};
    memset(spec->codebook.subset, 0xff, sizeof spec->codebook.subset);
    spec->codebook.subset[0] ^= below(2) << below(8);
    if (below(12) == 0)
        spec->codebook.ports = 1;
    spec->resources = 1 + below(NR_MAX_CSI_RESOURCES);
}

/* Any spec, which may well be refused. */
static struct nr_report_spec draw_spec(void)
{
    static const struct nr_type2_config type2[] = {
        {NR_TYPE2_R15, 4, 2, .ranks = 3, .beams = 3, .phase_alphabet = 8, .subband_amplitude = true,
         .ports = 16, .resources = 1},
        {NR_TYPE2_R16, 4, 4, .ranks = 13, .param_combination = 5, .r = 2, .ports = 32, .resources = 1},
        {NR_TYPE2_R17_PS, .ranks = 15, .param_combination = 5, .r = 1, .n = 4, .ports = 16, .resources = 1},
        {NR_TYPE2_DOPPLER, 4, 1, .ranks = 3, .param_combination = 3, .r = 1, .n4 = 4, .td_cqi = NR_TD_CQI_2,
         .ports = 8, .resources = 1, .resource_period_slots = 5},
    };
    struct nr_report_spec spec = ncjt_spec(below(4) == 0 ? 1 + below(2) : 0, below(3));
    spec.quantity = below(2) ? below(2) : below(NR_QUANTITY_TDCP + 1);
    spec.for_pucch = below(2);
    spec.subband_cqi = below(2);
    spec.subband_pmi = below(2);
    spec.four_bit_cqi = below(2);
    spec.band = (struct nr_reporting_band){below(4), 72, 4, below(2) << 17 | below(1U << below(18))};
    draw_type1(&spec.type1);
    spec.ncjt.shared = below(2);
    spec.ncjt.pair_ranks = below(16);
    spec.ncjt.pair_count = 1 + below(2);
    spec.ncjt.pairs[1][0] = 1;
    memset(spec.ncjt.group2_subset, 0xff, sizeof spec.ncjt.group2_subset);
    spec.sub_count = below(4) == 0 ? 1 + below(4) : 0;
    for (unsigned i = 0; i < spec.sub_count; i++) {
        spec.subs[i].id = 2 * i + below(2);
        draw_type1(&spec.subs[i].type1);
    }
    spec.is_type2 = below(3) == 0;
    spec.type2 = type2[below(COUNT_OF(type2))];
    spec.beam = (struct nr_beam_config){.reported = 2, .resources = {5}};
    spec.tdcp = (struct nr_tdcp_config){2, true, {4, 14}};
    return spec;
}

static void draw_payload(void)
{
    test.payload = (struct nr_payload){test.reports, 1 + below(MAX_TEST_REPORTS), .on_pucch = below(2)};
    for (unsigned n = 0; n < test.payload.count; n++) {
        struct nr_report_spec spec;
        do
            spec = draw_spec();
        while (!nr_layout_compile(&spec, &test.layouts[n], NULL));
        test.reports[n] = (struct nr_payload_report){&test.layouts[n], test.layouts[n].sub_mask & below(256)};
    }
}

static void require_same_values(const uint8_t *got, const uint8_t *sent, uint32_t mask)
{
    for (unsigned subband = 0; mask >> subband != 0; subband++)
        require(!(mask >> subband & 1) || got[subband] == sent[subband]);
}

static void require_same_sub_report(const struct nr_layout *layout, const struct nr_sub_report *got,
                                    const struct nr_sub_report *sent)
{
    bool whole = got->groups == NR_PART2_GROUPS;
    require(got->index == sent->index && got->cri == sent->cri && got->rank == sent->rank);
    require(got->resource_count == sent->resource_count && got->cqi_count <= sent->cqi_count);
    require(!whole || (got->has_pmi == sent->has_pmi && got->has_li == sent->has_li &&
                       got->cqi_count == sent->cqi_count));
    for (unsigned i = 0; i < got->cqi_count; i++) {
        require(got->cqi[i].wideband == sent->cqi[i].wideband);
        require((i > 0 && !whole) || got->cqi[i].received == sent->cqi[i].received);
        require_same_values(got->cqi[i].subbands, sent->cqi[i].subbands, got->cqi[i].received);
    }
    for (unsigned i = 0; i < got->resource_count; i++) {
        const struct nr_resource_csi *resource = &got->resources[i];
        require(!got->has_li || resource->li == sent->resources[i].li);
        if (got->has_pmi && nr_layout_is_type1(layout))
            require(memcmp(&resource->i1, &sent->resources[i].i1, sizeof resource->i1) == 0);
        require(!whole || resource->i2_received == sent->resources[i].i2_received);
        require_same_values(resource->i2, sent->resources[i].i2, resource->i2_received);
    }
}

/* Returns how many matrices it checked. */
static unsigned require_unit_power(const struct nr_layout *layout, const struct nr_csi *csi)
{
    static float complex w[NR_MAX_PRECODER_WEIGHTS];
    struct nr_precoder_request request = {
        .sub_report = below(csi->sub_report_count), .resource = below(4) == 0, .fill = true};
    struct nr_precoder_shape shape;
    if (!nr_precoder(layout, csi, request, &shape, w, COUNT_OF(w)))
        return 0;
    uint64_t present = shape.reported | shape.filled;
    require(layout->kind == NR_KIND_TYPE2 || present == (UINT64_C(1) << shape.subbands) - 1);
    for (unsigned column = 0; column < shape.subbands * shape.layers; column++) {
        unsigned subband = column / shape.layers;
        double power = 0;
        for (unsigned port = 0; port < shape.ports; port++)
            power += pow(cabsf(w[(subband * shape.ports + port) * shape.layers + column % shape.layers]), 2);
        /* The coefficients of a Type II layer can cancel. */
        require(fabs(power * shape.layers - (present >> subband & 1)) < 1e-4 ||
                (power == 0 && layout->kind == NR_KIND_TYPE2));
    }
    return __builtin_popcountll(present);
}

static void count_bits(void *context, const struct nr_traced_field *field)
{
    ((uint32_t *)context)[field->part - 1] += field->width;
}

/* Decodes what was sent, with a trace or without. */
static void require_reception(const struct nr_csi sent[], struct bits part1, struct bits part2)
{
    uint32_t traced[2] = {0};
    struct nr_trace trace = {count_bits, traced};
    test.payload.trace = below(2) ? &trace : NULL;
    require(receive_bits(&test, part1, part2));
    require(test.payload.trace == NULL || (traced[0] == part1.count && traced[1] == part2.count));
    test.payload.trace = NULL;
    for (unsigned n = 0; n < test.payload.count; n++) {
        struct nr_csi *got = &test.decoded[n].csi;
        require(got->sub_report_count == sent[n].sub_report_count);
        if (test.layouts[n].kind != NR_KIND_TYPE2 && below(2))
            require(nr_csi_check(&test.layouts[n], test.reports[n].sub_mask, got, NULL));
        for (unsigned i = 0; i < got->sub_report_count; i++) {
            require(test.cut.omitted_levels > 0 || got->sub_reports[i].groups == NR_PART2_GROUPS);
            require_same_sub_report(&test.layouts[n], &got->sub_reports[i], &sent[n].sub_reports[i]);
        }
    }
}

START_TEST(what_a_ue_sends_is_decoded_at_every_cut_within_the_worst_case)
{
    unsigned kinds = 0;
    unsigned matrices = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        draw_payload();
        struct nr_csi sent[MAX_TEST_REPORTS] = {0};
        for (unsigned n = 0; n < test.payload.count; n++)
            require(sim_random_csi(&test.layouts[n], test.reports[n].sub_mask, below(9), &seed, &sent[n]));
        uint8_t octets[2][PART_OCTETS];
        struct bit_writer part1 = {octets[0], 8 * PART_OCTETS, 0};
        struct bit_writer part2 = {octets[1], 8 * PART_OCTETS, 0};
        struct nr_part2_size sizes[MAX_TEST_REPORTS];
        uint32_t max_bits =
            below(2) ? UINT32_MAX : below(1 + nr_payload_part2_worst(&test.payload, NULL, UINT_MAX));
        require(nr_payload_write(&test.payload, sent, max_bits, &part1, &part2, sizes, NULL) &&
                part2.at <= max_bits);
        require_reception(sent, (struct bits){octets[0], part1.at}, (struct bits){octets[1], part2.at});

        uint32_t bits = 0;
        for (unsigned level = 0; level <= 2 * test.payload.count; level++) {
            bits += nr_part2_level_bits(test.sizes, test.payload.count, level);
            require(bits <= nr_payload_part2_worst(&test.payload, NULL, level));
        }
        require(bits == nr_part2_cut(sizes, test.payload.count, UINT32_MAX).bits);
        kinds |= 1U << test.layouts[0].kind;
        matrices += require_unit_power(&test.layouts[0], &test.decoded[0].csi);
    }
    ck_assert_uint_eq(kinds, (2U << NR_KIND_TDCP) - 1);
    ck_assert_uint_gt(matrices, ROUNDS);
}
END_TEST

static void fill(uint8_t octets[PART_OCTETS])
{
    for (unsigned i = 0; i < PART_OCTETS; i++)
        octets[i] = below(256);
}

START_TEST(random_bits_are_refused_with_a_cause_or_give_sound_precoders)
{
    unsigned verdicts[NR_REFUSED + 1] = {0};
    for (unsigned round = 0; round < 2 * ROUNDS; round++) {
        draw_payload();
        uint8_t octets[2][PART_OCTETS];
        fill(octets[0]);
        fill(octets[1]);
        struct bits part1 = {octets[0], below(20) == 0 ? below(200) : nr_payload_part1_bits(&test.payload)};
        receive_bits(&test, part1, (struct bits){0});
        struct bits part2 = {octets[1], below(4) == 0
                                            ? below(300)
                                            : nr_part2_cut(test.sizes, test.payload.count, below(900)).bits};
        receive_bits(&test, part1, part2);
        for (unsigned n = 0; n < test.payload.count; n++) {
            struct nr_decoded *decoded = &test.decoded[n];
            require(decoded->verdict <= NR_REFUSED);
            verdicts[decoded->verdict]++;
            if (decoded->verdict == NR_REFUSED)
                require(strnlen(decoded->error.text, sizeof decoded->error.text) <
                        sizeof decoded->error.text);
            else
                require_unit_power(&test.layouts[n], &decoded->csi);
        }
    }
    for (unsigned verdict = 0; verdict <= NR_REFUSED; verdict++)
        ck_assert_uint_gt(verdicts[verdict], 20);
}
END_TEST

START_TEST(only_the_size_fields_decide_the_size_of_part_2)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        draw_payload();
        test.payload.count = 1;
        uint8_t octets[2][PART_OCTETS];
        fill(octets[0]);
        fill(octets[1]);
        struct nr_size_field fields[NR_MAX_SIZE_FIELDS];
        unsigned count = nr_layout_size_fields(&test.layouts[0], test.reports[0].sub_mask, fields);
        for (unsigned i = 0; i < count; i++)
            for (unsigned at = fields[i].offset; at < fields[i].offset + fields[i].width; at++)
                octets[1][at / 8] ^= (octets[0][at / 8] ^ octets[1][at / 8]) & 0x80 >> at % 8;

        struct nr_part2_size sizes[2];
        for (unsigned i = 0; i < 2; i++)
            nr_payload_read_part1(&test.payload,
                                  (struct bits){octets[i], nr_payload_part1_bits(&test.payload)}, &sizes[i],
                                  test.decoded);
        require(sizes[0].known == sizes[1].known && sizes[0].sub_report_count == sizes[1].sub_report_count);
        require(memcmp(sizes[0].bits, sizes[1].bits, sizes[0].sub_report_count * sizeof sizes[0].bits[0]) ==
                0);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, reset, NULL);
    tcase_add_test(tests, what_a_ue_sends_is_decoded_at_every_cut_within_the_worst_case);
    tcase_add_test(tests, random_bits_are_refused_with_a_cause_or_give_sound_precoders);
    tcase_add_test(tests, only_the_size_fields_decide_the_size_of_part_2);
}
