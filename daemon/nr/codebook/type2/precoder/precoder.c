#include "nr/codebook/type2/precoder/precoder.h"

#include <math.h>
#include <string.h>

#include "base/macros.h"
#include "nr/codebook/type2/beams.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/precoder/kernel_avx2.h"
#include "nr/codebook/type2/precoder/kernel_scalar.h"
#include "nr/codebook/unit_circle.h"

/* 2^(-k/4): TS 38.214 Table 5.2.2.2.5-2 from its end. The other amplitude tables take every second entry. */
static const float amplitudes[] = {1,           0.84089642F, 0.70710678F, 0.59460356F, 0.5F,
                                   0.42044821F, 0.35355339F, 0.29730178F, 0.25F,       0.2102241F,
                                   0.1767767F,  0.14865089F, 0.125F,      0.10511205F, 0.08838835F};

static float amplitude_of(unsigned k)
{
    return amplitudes[2 * (TYPE2_FULL_AMPLITUDE - k)];
}

static struct type2_complex polar(float amplitude, unsigned turn)
{
    return (struct type2_complex){amplitude * nr_unit_circle[turn % NR_CIRCLE_POINTS][0],
                                  amplitude * nr_unit_circle[turn % NR_CIRCLE_POINTS][1]};
}

static void plan_beams(const struct nr_type2_layout *layout, const struct nr_type2_beams *beams,
                       unsigned count, struct type2_trp_plan *part)
{
    nr_type2_list_beams(layout, beams, count, part->list);
    unsigned n1 = layout->n1, n2 = layout->n2;
    for (unsigned i = 0; i < count && layout->basis == TYPE2_DFT_BEAMS; i++) {
        unsigned m1 = TYPE2_OVERSAMPLING * (part->list[i] % n1) + beams->q1;
        unsigned m2 = type2_o2(layout) * (part->list[i] / n1) + beams->q2;
        unsigned step1 = m1 * NR_CIRCLE_POINTS / (TYPE2_OVERSAMPLING * n1),
                 step2 = m2 * NR_CIRCLE_POINTS / (type2_o2(layout) * n2);
        for (unsigned y = 0; y < n2; y++)
            for (unsigned x = 0; x < n1; x++)
                part->vectors[x * n2 + y][i] = polar(1, x * step1 + y * step2);
    }
}

/* The N3-th roots of unity, by one rotation after another: in double, the error never reaches a float. */
static void list_roots(unsigned n3, struct type2_complex roots[NR_TYPE2_MAX_N3])
{
    double step_re = cos(2 * M_PI / n3), step_im = sin(2 * M_PI / n3), re = 1, im = 0;
    roots[0] = (struct type2_complex){1, 0};
    for (unsigned k = 1; 2 * k <= n3; k++) {
        double next = re * step_re - im * step_im;
        im = re * step_im + im * step_re;
        re = next;
        roots[k] = (struct type2_complex){(float)re, (float)im};
        roots[n3 - k] = (struct type2_complex){(float)re, (float)-im};
    }
}

static void plan_frequencies(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                             struct type2_plan *plan)
{
    struct type2_complex roots[NR_TYPE2_MAX_N3];
    list_roots(layout->n3, roots);
    for (unsigned trp = 0; trp < plan->trps; trp++) {
        struct type2_trp_plan *part = &plan->trp[trp];
        struct type2_complex offset = {1, 0};
        if (pmi->trps[trp].offset != 0) {
            double angle = 2 * M_PI * pmi->trps[trp].offset / (layout->o3 * layout->n3);
            offset = (struct type2_complex){(float)cos(angle), (float)sin(angle)};
        }
        for (unsigned f = 0; f < plan->shape.m; f++)
            for (unsigned l = 0; l < NR_TYPE2_MAX_RANK; l++) {
                part->y[f].layer[l] = (struct type2_complex){1, 0};
                part->step[f].layer[l] = type2_times(roots[pmi->layers[l].n3[f]], offset);
            }
    }
}

/* The second Doppler vector is a constant within an interval, so its columns fold onto those of the first. */
static void plan_coefficients(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                              unsigned interval, struct type2_plan *plan)
{
    const struct type2_shape *shape = &plan->shape;
    unsigned folded = shape->rows * shape->m;
    memset(plan->coefficients, 0, folded * sizeof(plan->coefficients[0]));
    uint8_t polarizations[TYPE2_MAX_PLACES] = {0};
    for (unsigned place = 0; place < folded; place++)
        polarizations[place] = place < shape->rows ? (uint8_t)type2_polarization(shape, place)
                                                   : polarizations[place - shape->rows];

    const struct nr_type2_coefficient *next = pmi->coefficients;
    for (unsigned l = 0; l < shape->rank; l++) {
        const struct nr_type2_layer *layer = &pmi->layers[l];
        plan->strongest_rows[l] = layer->strongest % shape->rows;
        float weak = amplitudes[TYPE2_FULL_REFERENCE - layer->weak_amplitude], references[2] = {weak, weak};
        references[polarizations[plan->strongest_rows[l]]] = 1;
        unsigned doppler = interval * layer->n4 * NR_CIRCLE_POINTS / layout->n4;
        for (const struct nr_type2_coefficient *end = next + layer->count; next < end; next++) {
            unsigned tau = next->place >= folded, place = next->place - tau * folded;
            struct type2_complex value =
                polar(references[polarizations[place]] * amplitude_of(next->amplitude),
                      next->phase * (NR_CIRCLE_POINTS / 16U) + tau * doppler);
            plan->coefficients[place].layer[l].re += value.re;
            plan->coefficients[place].layer[l].im += value.im;
        }
    }
}

static void plan_pmi(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi, unsigned interval,
                     struct type2_plan *plan)
{
    plan->shape = nr_type2_shape(layout, &pmi->part1);
    plan->trps = layout->trps;
    plan->half_ports = layout->ports / 2U;
    plan->selects_ports = layout->basis != TYPE2_DFT_BEAMS;
    plan->spread = (float)(plan->shape.rank * (plan->selects_ports ? 1 : plan->half_ports));
    memset(plan->strongest_rows, 0, sizeof(plan->strongest_rows));
    for (unsigned trp = 0; trp < plan->trps; trp++)
        plan_beams(layout, &pmi->trps[trp], plan->shape.beams[trp], &plan->trp[trp]);
    if (nr_type2_has_groups(layout->kind)) {
        plan_frequencies(layout, pmi, plan);
        plan_coefficients(layout, pmi, interval, plan);
    }
}

/* Release 15 sends each subband's gains as they are. */
static void reported_gains(const struct type2_shape *shape, const struct nr_type2_pmi *pmi, unsigned t,
                           struct type2_lanes gains[])
{
    memset(gains, 0, shape->rows * sizeof(gains[0]));
    for (unsigned l = 0; l < shape->rank; l++)
        for (unsigned i = 0; i < shape->rows; i++) {
            const struct nr_type2_r15_layer *layer = &pmi->r15[l];
            float wideband = layer->amplitudes[i] == 0 ? 0 : amplitude_of(layer->amplitudes[i]);
            gains[i].layer[l] = polar(wideband * (layer->subbands[t][i].amplitude ? 1 : (float)M_SQRT1_2),
                                      layer->subbands[t][i].phase * NR_EIGHTH_CIRCLE);
        }
}

static void write_subband(const struct type2_kernel *kernel, const struct type2_plan *plan,
                          const struct type2_lanes gains[], float *w)
{
    size_t width = 2 * (size_t)plan->shape.rank, half = plan->half_ports * width;
    for (unsigned trp = 0; trp < plan->trps; trp++, w += 2 * half) {
        unsigned beams = plan->shape.beams[trp];
        if (beams > 0 && !plan->selects_ports) {
            kernel->combine(plan, trp, gains, w);
        } else {
            memset(w, 0, 2 * half * sizeof(*w));
            for (unsigned i = 0; i < beams; i++) {
                float *row = w + plan->trp[trp].list[i] * width;
                memcpy(row, &gains[i], width * sizeof(*w));
                memcpy(row + half, &gains[beams + i], width * sizeof(*w));
            }
        }
        gains += 2 * beams;
    }
}

static const struct type2_kernel *choose_kernel(void)
{
    const struct type2_kernel *vector = nr_type2_avx2_kernel();
    return vector != NULL ? vector : &nr_type2_scalar_kernel;
}

void nr_type2_precoders(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                        unsigned interval, float _Complex *w)
{
    const struct type2_kernel *kernel = choose_kernel();
    size_t weights = (size_t)layout->trps * layout->ports * pmi->part1.rank;
    uint64_t known = nr_type2_known_subbands(layout, pmi);
    if (known != (UINT64_C(1) << layout->n3) - 1)
        memset(w, 0, layout->n3 * weights * sizeof(*w));
    if (known == 0)
        return;
    struct type2_plan plan;
    plan_pmi(layout, pmi, interval, &plan);
    /* Each step runs over a batch of subbands, so that none waits for the square root of the one before. */
    struct type2_lanes gains[2 * TYPE2_MAX_ROWS];
    unsigned rows = plan.shape.rows, batch = COUNT_OF(gains) / rows;
    for (unsigned first = 0; first < layout->n3; first += batch) {
        unsigned count = MIN(batch, layout->n3 - first);
        for (unsigned i = 0; i < count; i++)
            if (nr_type2_has_groups(layout->kind))
                kernel->mix(&plan, &gains[i * rows]);
            else
                reported_gains(&plan.shape, pmi, first + i, &gains[i * rows]);
        for (unsigned i = 0; i < count; i++)
            kernel->normalise(&plan, &gains[i * rows]);
        for (unsigned i = 0; i < count; i++)
            if (known >> (first + i) & 1)
                write_subband(kernel, &plan, &gains[i * rows], (float *)(w + (first + i) * weights));
    }
}

unsigned nr_type2_interval(const struct nr_type2_layout *layout, int64_t report_slot, int64_t reference_slot,
                           int64_t slot)
{
    int64_t first = layout->prediction_delay == NR_TYPE2_DELAY_REFERENCE
                        ? reference_slot
                        : report_slot + layout->prediction_delay;
    if (layout->n4 == 1 || slot <= first)
        return 0;
    return (unsigned)MIN((slot - first) / layout->interval_slots, layout->n4 - 1);
}
