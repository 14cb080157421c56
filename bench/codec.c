/* Decoding and precoders, on their own. */
#include <complex.h>
#include <math.h>
#include <string.h>

#include "base/simd.h"
#include "bench.h"
#include "nr/codebook/type2/precoder/precoder.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/bits/write.h"
#include "nr/report/compile/compile.h"
#include "nr/report/payload.h"
#include "nr/report/precoder.h"
#include "sim/random/csi.h"
#include "sim/random/type2.h"

enum {
    CALLS = 2000
};

static struct nr_part2_size sizes;
static struct nr_decoded decoded;
static _Alignas(64) float _Complex weights[2][NR_MAX_PRECODER_WEIGHTS];

COUNTED static bool counted_decode(const struct nr_payload *payload, struct bits part1)
{
    return nr_payload_read_part1(payload, part1, &sizes, &decoded);
}

void measure_decode_4(void)
{
    struct nr_payload_report report = {rrc_config_meas(example())->shared->reports[0]->measurement->layout,
                                       0};
    struct nr_payload payload = {&report, 1, true, NULL};
    struct random random = {1};
    for (int call = 0; call < CALLS; call++) {
        struct sample sample = draw_sample(&random);
        require(counted_decode(&payload, (struct bits){sample.octets, SAMPLE_BITS}));
        const struct nr_sub_report *sub_report = &decoded.csi.sub_reports[0];
        require(sub_report->rank == sample.rank && sub_report->resources[0].i1.i11 == sample.i11 &&
                sub_report->cqi[0].wideband == sample.cqi);
    }
    figure("calls", CALLS);
}

static void compile(struct nr_report_spec *spec, struct nr_layout *layout)
{
    struct error error;
    spec->band = (struct nr_reporting_band){0, 273, 16, (1U << 18) - 1};
    if (!nr_layout_compile(spec, layout, &error))
        give_up("%s", error.text);
}

static void compile_8_ports(struct nr_layout *layout)
{
    struct nr_report_spec spec = {
        .type1 = {.codebook = {.ports = 8, .n1 = 4, .n2 = 1, .mode = 1, .ranks = 0xff}, .resources = 1}};
    memset(spec.type1.codebook.subset, 0xff, 2);
    compile(&spec, layout);
}

COUNTED static bool counted_size_and_decode(const struct nr_payload *payload, struct bits part1,
                                            const uint8_t *part2)
{
    return nr_payload_read_part1(payload, part1, &sizes, &decoded) &&
           nr_payload_read_part2(payload, (struct bits){part2, sizes.total}, &sizes, &decoded, NULL);
}

void measure_decode_8(void)
{
    static struct nr_layout layout;
    compile_8_ports(&layout);
    struct nr_payload payload = {&(struct nr_payload_report){&layout, 0}, 1, false, NULL};
    struct random random = {2};
    for (int call = 0; call < CALLS; call++) {
        struct nr_csi sent;
        uint8_t octets[2][8];
        struct bit_writer part1 = {octets[0], 64, 0}, part2 = {octets[1], 64, 0};
        require(sim_random_csi(&layout, 0, 0, &random, &sent));
        require(nr_payload_write(&payload, &sent, UINT32_MAX, &part1, &part2, &sizes, NULL));
        sizes.total = 0;
        require(counted_size_and_decode(&payload, (struct bits){octets[0], part1.at}, octets[1]));
        const struct nr_sub_report *got = &decoded.csi.sub_reports[0], *wanted = &sent.sub_reports[0];
        require(sizes.total == part2.at && got->rank == wanted->rank &&
                got->cqi[0].wideband == wanted->cqi[0].wideband);
        require(got->resources[0].i1.i11 == wanted->resources[0].i1.i11 &&
                got->resources[0].i2[0] == wanted->resources[0].i2[0]);
    }
    figure("calls", CALLS);
}

static float power_of(const float _Complex *w, size_t count)
{
    float power = 0;
    for (size_t i = 0; i < count; i++)
        power += crealf(w[i] * conjf(w[i]));
    return power;
}

COUNTED static bool counted_precoder(const struct nr_layout *layout, const struct nr_csi *csi,
                                     struct nr_precoder_shape *shape)
{
    return nr_precoder(layout, csi, (struct nr_precoder_request){0}, shape, weights[0],
                       NR_MAX_PRECODER_WEIGHTS);
}

void measure_type1_precoder(void)
{
    static struct nr_layout layout;
    compile_8_ports(&layout);
    struct random random = {3};
    for (int call = 0; call < CALLS; call++) {
        struct nr_csi csi;
        struct nr_precoder_shape shape;
        require(sim_random_csi(&layout, 0, 8, &random, &csi));
        memset(weights[0], 0, 64 * sizeof **weights);
        require(counted_precoder(&layout, &csi, &shape) && shape.ports == 8 && shape.layers == 8);
        require(fabsf(power_of(weights[0], 64) - 1) < 1e-4F);
    }
    figure("calls", CALLS);
}

void measure_type2_precoders(void)
{
    enum {
        PMIS = 64,
        ROUNDS = 301,
        WEIGHTS = 18 * 32 * 4
    };
    static struct nr_layout layout;
    struct nr_report_spec spec = {.subband_cqi = true,
                                  .is_type2 = true,
                                  .type2 = {.kind = NR_TYPE2_R16,
                                            .n1 = 4,
                                            .n2 = 4,
                                            .ranks = 15,
                                            .param_combination = 6,
                                            .r = 1,
                                            .ports = 32,
                                            .resources = 1}};
    compile(&spec, &layout);
    static struct nr_type2_pmi pmis[PMIS];
    struct random random = {4};
    for (int i = 0; i < PMIS; i++) {
        require(sim_random_type2(&layout.type2, 4, &random, &pmis[i]));
        nr_type2_precoders(&layout.type2, &pmis[i], 0, weights[0]);
        simd_allow(false);
        nr_type2_precoders(&layout.type2, &pmis[i], 0, weights[1]);
        simd_allow(true);
        require(fabsf(power_of(weights[0], WEIGHTS) - 18) < 1e-2F);
        for (int k = 0; k < WEIGHTS; k++)
            require(cabsf(weights[0][k] - weights[1][k]) < 1e-4F);
    }
    double ns[2][ROUNDS];
    for (int round = 0; round < 2 * ROUNDS; round++) {
        simd_allow(round % 2 == 0);
        uint64_t start = clock_ns(CLOCK_MONOTONIC);
        for (int i = 0; i < PMIS; i++)
            nr_type2_precoders(&layout.type2, &pmis[i], 0, weights[0]);
        ns[round % 2][round / 2] = (double)(clock_ns(CLOCK_MONOTONIC) - start) / PMIS;
    }
    figure("fastest_ns", percentile(ns[0], ROUNDS, 0.5));
    figure("scalar_ns", percentile(ns[1], ROUNDS, 0.5));
}
