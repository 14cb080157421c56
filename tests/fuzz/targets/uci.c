/* UCI of every kind of report, on through precoders and back through the UE's packer; and LTE's. */
#include "fuzz/examples.h"
#include "fuzz/mutate.h"
#include "lte/report.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/bits/write.h"
#include "nr/report/payload.h"
#include "nr/report/precoder.h"
#include "nr/report/size.h"
#include "rrc/lte/periodic.h"
#include "sim/random/csi.h"

#include <complex.h>
#include <limits.h>
#include <stdlib.h>

enum {
    MAX_REPORTS = 3,
    PART_BITS = 1 << 16,
    SEED_BITS = 4096,
    MAX_LTE_REPORTS = 64,

    /* The flags of a payload. Above them is its count of reports, less one. */
    ON_PUCCH = 1,
    TRACED = 2,
    ANY_PART1_LENGTH = 4,
    ANY_PART2_LENGTH = 8,
    COUNT_SHIFT = 6,
};

struct reception {
    struct nr_payload payload;
    struct nr_payload_report reports[MAX_REPORTS];
    struct nr_part2_size sizes[MAX_REPORTS];
    struct nr_decoded decoded[MAX_REPORTS];
};

/* In a block of the exact size, which the caller frees. */
static struct bits take_bits(struct wire_span *input, uint32_t count)
{
    uint8_t *data = count > 0 ? malloc(ceil_div(count, 8)) : NULL;
    for (uint32_t i = 0; data && i < ceil_div(count, 8); i++)
        data[i] = fuzz_next(input);
    return (struct bits){data, count};
}

static void require_precoder(const struct nr_layout *layout, const struct nr_csi *csi,
                             struct nr_precoder_request request)
{
    struct nr_precoder_shape shape;
    nr_precoder(layout, csi, request, &shape, NULL, 0);
    size_t count = nr_precoder_weights(&shape);
    if (count == 0)
        return;
    float complex *weights = malloc(count * sizeof *weights);
    require(count <= NR_MAX_PRECODER_WEIGHTS && nr_precoder(layout, csi, request, &shape, weights, count));
    const float complex *weight = weights;
    for (unsigned subband = 0; subband < shape.subbands; subband++) {
        float power = 0;
        for (unsigned i = 0; i < shape.ports * shape.layers; i++, weight++)
            power += crealf(*weight) * crealf(*weight) + cimagf(*weight) * cimagf(*weight);
        /* The coefficients of a Type II layer can cancel. */
        bool given = (shape.reported | shape.filled) >> subband & 1;
        require(power < 1.001F * (float)given + 1e-9F &&
                (power > 0.999F || !given || layout->kind == NR_KIND_TYPE2));
    }
    struct nr_prb_range prbs[NR_MAX_PMI_SUBBANDS];
    nr_pmi_subbands(layout, prbs);
    for (unsigned subband = 0; subband < shape.subbands; subband++)
        require(prbs[subband].count > 0);
    free(weights);
}

static void require_field(void *context, const struct nr_traced_field *field)
{
    (void)context;
    require(field->part == 1 || field->part == 2);
}

/* What was accepted whole, a UE could have sent: at the same lengths, and it would be accepted again. */
static void require_sendable(struct reception *got, struct bits part1, struct bits part2)
{
    struct nr_csi csi[MAX_REPORTS];
    for (unsigned n = 0; n < got->payload.count; n++)
        csi[n] = got->decoded[n].csi;
    struct bit_writer first = {fuzz_take(PART_BITS / 8), PART_BITS, 0};
    struct bit_writer second = {fuzz_take(PART_BITS / 8), PART_BITS, 0};
    struct error error;
    require_or(nr_payload_write(&got->payload, csi, UINT32_MAX, &first, &second, got->sizes, &error),
               error.text);
    require(nr_pucch_padded(first.at) == nr_pucch_padded(part1.count));
    require(nr_pucch_padded(second.at) == nr_pucch_padded(part2.count));
    require(
        nr_payload_read_part1(&got->payload, (struct bits){first.data, first.at}, got->sizes, got->decoded));
    require(nr_payload_read_part2(&got->payload, (struct bits){second.data, second.at}, got->sizes,
                                  got->decoded, NULL));
}

static bool choose_reports(const struct nr_meas *meas, struct wire_span *input, struct reception *got)
{
    for (unsigned n = 0; n < got->payload.count && meas->shared->report_count > 0; n++) {
        const struct nr_layout *layout =
            meas->shared->reports[fuzz_next(input) % meas->shared->report_count]->measurement->layout;
        if (!layout)
            return false;
        got->reports[n] = (struct nr_payload_report){layout, layout->sub_mask & fuzz_next(input)};
    }
    return meas->shared->report_count > 0;
}

/* Flags, each report with its sub-configurations, by how much Part 2 falls short, an interval, and the bits.
 */
static bool receive_nr(const struct nr_meas *meas, struct wire_span input)
{
    static const struct nr_trace trace = {require_field, NULL};
    struct reception *got = memset(fuzz_take(sizeof *got), 0xa5, sizeof *got);
    uint8_t flags = fuzz_next(&input);
    got->payload = (struct nr_payload){got->reports, 1 + (flags >> COUNT_SHIFT) % MAX_REPORTS,
                                       flags & ON_PUCCH, flags & TRACED ? &trace : NULL};
    if (!choose_reports(meas, &input, got))
        return false;
    uint32_t shortfall = fuzz_next(&input);
    uint8_t interval = fuzz_next(&input);
    struct bits part1 =
        take_bits(&input, flags & ANY_PART1_LENGTH ? shortfall : nr_payload_part1_bits(&got->payload));
    bool good = nr_payload_read_part1(&got->payload, part1, got->sizes, got->decoded);
    uint32_t whole = nr_part2_cut(got->sizes, got->payload.count, UINT32_MAX).bits;
    require(!good || whole <= nr_payload_part2_worst(&got->payload, NULL, UINT_MAX));
    uint32_t length = nr_part2_cut(got->sizes, got->payload.count, whole * (255 - shortfall) / 255).bits;
    length = got->payload.on_pucch ? nr_pucch_padded(length) : length;
    struct bits part2 =
        take_bits(&input, flags & ANY_PART2_LENGTH ? shortfall * (1 + interval / 8U) : length);
    struct nr_part2_cut cut;
    good &= nr_payload_read_part2(&got->payload, part2, got->sizes, got->decoded, &cut);
    for (unsigned n = 0; n < got->payload.count; n++) {
        const struct nr_decoded *decoded = &got->decoded[n];
        require(decoded->verdict != NR_REFUSED ||
                (!good && memchr(decoded->error.text, 0, sizeof decoded->error)));
        for (uint8_t i = 0; decoded->verdict != NR_REFUSED && i < 2 * decoded->csi.sub_report_count; i++)
            require_precoder(got->reports[n].layout, &decoded->csi,
                             (struct nr_precoder_request){i / 2, i % 2, interval % 8, interval / 128});
    }
    if (good && cut.omitted_levels == 0)
        require_sendable(got, part1, part2);
    free((void *)part1.data);
    free((void *)part2.data);
    return good;
}

/* The cell and the UE in six octets, then for each report how it fares, and two octets of bits. */
static bool receive_lte(const struct lte_config *config, struct wire_span input)
{
    struct lte_context context = {.prbs = fuzz_next(&input)};
    context.tdd_config = fuzz_next(&input);
    context.tdd = context.tdd_config < 8;
    context.ports = fuzz_next(&input);
    context.tm = fuzz_next(&input) % 16;
    context.layers = fuzz_next(&input) % 16;
    uint8_t more = fuzz_next(&input);
    context.first_rank = more % 16;
    context.without_pmi = more / 128;
    struct lte_csi_state csi_state;
    if (!lte_compile(config, &context, &csi_state, NULL, NULL))
        return false;
    bool received = false;
    int64_t subframe = -LTE_CYCLE_SUBFRAMES / 2;
    for (unsigned n = 0; n < MAX_LTE_REPORTS && wire_left(input) > 0; n++) {
        struct lte_occasion occasion = {0};
        while (!lte_occasion_at(&csi_state, ++subframe, &occasion) && subframe % 160 != 0)
            continue;
        uint8_t fate = fuzz_next(&input);
        uint8_t octets[] = {fuzz_next(&input), fuzz_next(&input)};
        struct lte_state before = csi_state.state;
        struct lte_report report;
        struct bits bits = {octets, fate < 224 ? occasion.bits : fate % 16U};
        if (fate % 8 == 7) {
            lte_lose(&csi_state, subframe);
        } else if (lte_receive(&csi_state, subframe, bits, &report, NULL)) {
            require(report.rank >= 1 && report.rank <= csi_state.schedule.layers && report.codewords <= 2);
            require(report.cqi[0] < 16 && report.cqi[1] < 16);
            received = true;
        } else {
            require(memcmp(&before, &csi_state.state, sizeof before) == 0);
        }
    }
    return received;
}

static struct rrc_config *compile(struct rrc_pool *pool, struct wire_span uper)
{
    struct rrc_context context = example_context();
    return rrc_config_make(pool, NULL, (struct rrc_input){RRC_FORM_UPER, uper.at, wire_left(uper)}, &context,
                           NULL, NULL);
}

/* The input is a configuration in UPER after its length, and then what is received under it. */
static bool run(struct wire_span input)
{
    struct wire_span uper;
    if (!wire_get_sized(&input, &uper))
        return false;
    struct rrc_lte lte;
    if (wire_left(uper) <= RRC_LTE_MAX_OCTETS)
        return rrc_lte_read_uper((struct rrc_octets){uper.at, wire_left(uper)}, &lte, NULL, NULL) &&
               receive_lte(&lte.config, input);
    struct rrc_pool *pool = rrc_pool_new();
    struct rrc_config *config = compile(pool, uper);
    bool good = config && receive_nr(rrc_config_meas(config), input);
    rrc_config_unref(config);
    rrc_pool_free(pool);
    return good;
}

/* What a UE might send for one report. No octets if the configuration has none. */
static fuzz_octets draw_reception(const struct rrc_config *config, unsigned index)
{
    const struct nr_meas_shared *shared = rrc_config_meas(config)->shared;
    const struct nr_layout *layout =
        index < shared->report_count ? shared->reports[index]->measurement->layout : NULL;
    struct nr_csi csi = {0};
    struct nr_part2_size size;
    struct bit_writer parts[] = {{fuzz_take(SEED_BITS / 8), SEED_BITS, 0},
                                 {fuzz_take(SEED_BITS / 8), SEED_BITS, 0}};
    struct nr_payload payload = {&(struct nr_payload_report){layout, 0}, 1, false, NULL};
    if (!layout || !sim_random_csi(layout, 0, 0, &fuzz_dice, &csi) ||
        !nr_payload_write(&payload, &csi, UINT32_MAX, &parts[0], &parts[1], &size, NULL))
        return (fuzz_octets){0};
    fuzz_octets drawn = fuzz_copy((uint8_t[]){0, (uint8_t)index, 0, 0, 0}, 5);
    for (unsigned i = 0; i < 2; i++)
        drawn = fuzz_join(drawn, (fuzz_octets){ceil_div(parts[i].at, 8), parts[i].data});
    return drawn;
}

static void seed(void (*add)(fuzz_octets input))
{
    for (size_t i = 0; i < example_count(); i++) {
        for (unsigned index = 0; index < NR_REPORT_IDS; index++) {
            fuzz_octets drawn = draw_reception(example_config(i), index);
            if (drawn.len > 0)
                add(fuzz_join(fuzz_sized(example_at(i)), drawn));
        }
    }
    uint8_t lte[6 + 3 * 24] = {100, 8, 8, 9};
    add(fuzz_join(fuzz_sized(example_lte("lte-8-port.json")), fuzz_copy(lte, sizeof lte)));
    lte[2] = lte[3] = 4;
    add(fuzz_join(fuzz_sized(example_lte("lte-wideband.json")), fuzz_copy(lte, sizeof lte)));
}

/* Either the bits change, or the configuration does and gets a valid report to start from. */
static fuzz_octets mutate(struct wire_span input)
{
    struct wire_span old;
    if (!wire_get_sized(&input, &old))
        return (fuzz_octets){0};
    if (fuzz_roll(2))
        return fuzz_join(fuzz_sized(fuzz_rest(old)), fuzz_scramble(fuzz_rest(input)));
    fuzz_octets uper = mutate_uper(old);
    struct rrc_pool *pool = rrc_pool_new();
    struct rrc_config *config = compile(pool, fuzz_span(uper));
    fuzz_octets drawn = config
                            ? draw_reception(config, fuzz_roll(rrc_config_meas(config)->shared->report_count))
                            : (fuzz_octets){0};
    rrc_config_unref(config);
    rrc_pool_free(pool);
    return fuzz_join(fuzz_sized(uper), drawn.len > 0 ? drawn : fuzz_rest(input));
}

const struct fuzz_target fuzz_uci = {"uci", run, seed, mutate, false};
