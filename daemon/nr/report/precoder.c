#include "nr/report/precoder.h"

#include "nr/codebook/type1/precoder.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/precoder/precoder.h"

#include <complex.h>
#include <math.h>
#include <string.h>

/* Gives each subband that was not reported zeros or, with `fill`, the matrix of the subband below it. */
static void complete(struct nr_precoder_shape *shape, bool fill, float _Complex *w)
{
    size_t weights = (size_t)shape->ports * shape->layers;
    for (unsigned subband = 0; subband < shape->subbands; subband++) {
        float _Complex *matrix = w + subband * weights;
        uint64_t present = shape->reported | shape->filled;
        if (present >> subband & 1)
            continue;
        if (fill && subband > 0 && (present >> (subband - 1) & 1)) {
            memcpy(matrix, matrix - weights, weights * sizeof *w);
            shape->filled |= UINT64_C(1) << subband;
        } else {
            memset(matrix, 0, weights * sizeof *w);
        }
    }
}

static bool type1_precoder(const struct nr_layout *layout, const struct nr_sub_report *sub_report,
                           struct nr_precoder_request request, struct nr_precoder_shape *shape,
                           float _Complex *w, size_t capacity)
{
    /* One port has a single precoder, and no PMI to name it. */
    static const struct nr_resource_csi one_port = {.rank = 1, .i2_received = UINT32_MAX};
    const struct nr_type1_codebook *codebook = nr_sub_report_codebook(layout, sub_report, request.resource);
    if (!sub_report->has_pmi && codebook->ports > 1)
        return false;
    const struct nr_resource_csi *resource =
        sub_report->has_pmi ? &sub_report->resources[request.resource] : &one_port;
    uint32_t all = (1U << layout->pmi_subbands) - 1;
    *shape = (struct nr_precoder_shape){layout->pmi_subbands, codebook->ports, resource->rank,
                                        .reported = resource->i2_received & all};
    if (nr_precoder_weights(shape) > capacity)
        return false;

    /* With i1 alone the beams are known, which is still worth having. */
    if (request.fill && shape->reported == 0)
        shape->filled = 1;
    /* Subbands differ only in i2, which has few values: each matrix is worked out once, and then copied. */
    const float _Complex *by_i2[NR_TYPE1_MAX_I2S];
    uint32_t known = 0; /* bit i: by_i2[i] is set */
    size_t weights = (size_t)codebook->ports * resource->rank;
    for (uint64_t rest = shape->reported | shape->filled; rest != 0; rest &= rest - 1) {
        unsigned subband = (unsigned)__builtin_ctzll(rest);
        uint8_t i2 = resource->i2[subband];
        float _Complex *matrix = w + subband * weights;
        if (known >> i2 & 1)
            memcpy(matrix, by_i2[i2], weights * sizeof *w);
        else
            nr_type1_precoder(codebook, resource->rank, (struct nr_type1_pmi){resource->i1, i2}, matrix);
        by_i2[i2] = matrix;
        known |= 1U << i2;
    }
    if (shape->reported != all)
        complete(shape, request.fill, w);
    return true;
}

static bool type2_precoder(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                           struct nr_precoder_request request, struct nr_precoder_shape *shape,
                           float _Complex *w, size_t capacity)
{
    *shape = (struct nr_precoder_shape){layout->n3, (uint16_t)(layout->trps * layout->ports), pmi->part1.rank,
                                        .reported = nr_type2_known_subbands(layout, pmi)};
    if (nr_precoder_weights(shape) > capacity)
        return false;
    nr_type2_precoders(layout, pmi, request.interval, w);
    complete(shape, request.fill, w);
    return true;
}

bool nr_precoder(const struct nr_layout *layout, const struct nr_csi *csi, struct nr_precoder_request request,
                 struct nr_precoder_shape *shape, float _Complex *w, size_t capacity)
{
    *shape = (struct nr_precoder_shape){0};
    if (layout->pmi_subbands == 0 || request.sub_report >= csi->sub_report_count)
        return false;
    const struct nr_sub_report *sub_report = &csi->sub_reports[request.sub_report];
    if (request.resource >= sub_report->resource_count)
        return false;
    if (nr_layout_is_type1(layout))
        return request.interval == 0 && type1_precoder(layout, sub_report, request, shape, w, capacity);
    return sub_report->has_pmi && request.interval < layout->type2.n4 &&
           type2_precoder(&layout->type2, &csi->type2, request, shape, w, capacity);
}

/* With R = 2, a subband is split where its nominal halves meet: TS 38.214 §5.2.2.2.5. */
static struct nr_prb_range half_subband(const struct nr_reporting_band *band, struct nr_prb_range whole,
                                        bool upper)
{
    unsigned middle = whole.first - whole.first % band->subband_prbs + band->subband_prbs / 2;
    if (upper)
        return (struct nr_prb_range){(uint16_t)middle, (uint16_t)(whole.first + whole.count - (int)middle)};
    return (struct nr_prb_range){whole.first, (uint16_t)(middle - whole.first)};
}

void nr_pmi_subbands(const struct nr_layout *layout, struct nr_prb_range prbs[NR_MAX_PMI_SUBBANDS])
{
    const struct nr_reporting_band band = layout->band;
    if (layout->subbands == 0) {
        prbs[0] = (struct nr_prb_range){band.bwp_start, band.bwp_size};
        return;
    }
    if (layout->pmi_subbands <= 1) {
        prbs[0] = nr_bwp_subband_span(&band, (unsigned)__builtin_ctz(band.reported),
                                      31 - (unsigned)__builtin_clz(band.reported));
        return;
    }
    uint32_t split = nr_layout_is_type2(layout) ? layout->type2.split_subbands : 0;
    for (uint32_t left = band.reported; left != 0; left &= left - 1, split >>= 1) {
        unsigned subband = (unsigned)__builtin_ctz(left);
        struct nr_prb_range whole = nr_bwp_subband_span(&band, subband, subband);
        if (split & 1) {
            *prbs++ = half_subband(&band, whole, false);
            *prbs++ = half_subband(&band, whole, true);
        } else {
            *prbs++ = whole;
        }
    }
}

static int16_t to_fixed(float value)
{
    float scaled = value * 32768;
    return (int16_t)(scaled >= INT16_MAX   ? INT16_MAX
                     : scaled <= INT16_MIN ? INT16_MIN
                                           : scaled + copysignf(0.5F, scaled));
}

void nr_weights_to_fixed(const float _Complex *w, size_t count, struct nr_fixed_weight *fixed)
{
    for (size_t i = 0; i < count; i++)
        fixed[i] = (struct nr_fixed_weight){to_fixed(crealf(w[i])), to_fixed(cimagf(w[i]))};
}
