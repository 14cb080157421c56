#include "adapt/pairing.h"

#include <complex.h>

#include "adapt/sinr.h"
#include "base/macros.h"

/*
 * A precoder only approximates the channel. This share of the channel's power is taken to lie outside it,
 * spread evenly over the other directions, where even an orthogonal partner interferes.
 */
#define UNREPORTED_SHARE 0.3F

static float inner_power(const float complex *a, unsigned a_stride, const float complex *b, unsigned b_stride,
                         unsigned ports)
{
    float real = 0;
    float imaginary = 0;
    for (unsigned port = 0; port < ports; port++, a += a_stride, b += b_stride) {
        real += crealf(*a) * crealf(*b) + cimagf(*a) * cimagf(*b);
        imaginary += crealf(*a) * cimagf(*b) - cimagf(*a) * crealf(*b);
    }
    return real * real + imaginary * imaginary;
}

/* The sum over all pairs of layers of their squared cosine. */
static float shared_layers(const struct adapt_precoder *a, const float complex *a_weights,
                           const struct adapt_precoder *b, const float complex *b_weights)
{
    float b_norms[ADAPT_MAX_RANK];
    for (unsigned j = 0; j < b->layers; j++)
        b_norms[j] = sqrtf(inner_power(b_weights + j, b->layers, b_weights + j, b->layers, b->ports));
    float sum = 0;
    for (unsigned i = 0; i < a->layers; i++) {
        float a_norm = sqrtf(inner_power(a_weights + i, a->layers, a_weights + i, a->layers, a->ports));
        for (unsigned j = 0; j < b->layers; j++)
            if (a_norm * b_norms[j] > 0)
                sum += inner_power(a_weights + i, a->layers, b_weights + j, b->layers, a->ports) /
                       (a_norm * b_norms[j]);
    }
    return sum;
}

static const float complex *weights_at(const struct adapt_precoder *precoder, unsigned part, unsigned parts)
{
    unsigned subband = (2 * part + 1) * precoder->subbands / (2 * parts);
    return precoder->weights + subband * precoder->ports * precoder->layers;
}

static bool is_usable(const struct adapt_precoder *precoder)
{
    return precoder->subbands > 0 && precoder->layers > 0 && precoder->layers <= ADAPT_MAX_RANK;
}

float adapt_overlap(const struct adapt_precoder *a, const struct adapt_precoder *b)
{
    if (a->ports != b->ports || !is_usable(a) || !is_usable(b))
        return 1;
    unsigned parts = MAX(a->subbands, b->subbands);
    float sum = 0;
    for (unsigned part = 0; part < parts; part++)
        sum += shared_layers(a, weights_at(a, part, parts), b, weights_at(b, part, parts));
    return adapt_clamp(sum / (float)(parts * MIN(a->layers, b->layers)), 0, 1);
}

/* The power that one layer of `own` receives from `other`, over its own, if both UEs are sent the same power.
 */
static float leakage(const struct adapt_precoder *own, const struct adapt_precoder *other, float overlap)
{
    float inside = overlap * (float)MIN(own->layers, other->layers) / (float)other->layers;
    float directions = own->ports > own->layers ? (float)(own->ports - own->layers) : 1;
    return inside + (1 - inside) * UNREPORTED_SHARE * (float)own->layers / directions;
}

void adapt_pair(const struct adapt_curves *curves, const struct adapt_partner *partners, unsigned count,
                struct adapt_paired *paired)
{
    for (unsigned i = 0; i < count; i++) {
        paired[i] = (struct adapt_paired){0};
        paired[i].overlap[i] = 1;
        for (unsigned j = 0; j < i; j++)
            paired[i].overlap[j] = paired[j].overlap[i] =
                adapt_overlap(&partners[i].precoder, &partners[j].precoder);
    }
    for (unsigned i = 0; i < count; i++) {
        const struct adapt_partner *partner = &partners[i];
        struct adapt_query query = partner->query;
        query.rank = partner->precoder.layers;
        adapt_choose(curves, partner->estimate, &query, &paired[i].choice);

        float leaked = 0;
        for (unsigned j = 0; j < count; j++)
            leaked += j == i ? 0 : leakage(&partner->precoder, &partners[j].precoder, paired[i].overlap[j]);
        /* Alone its SINR is S. With 1/n of the power it is (S/n) / (1 + leaked S/n). */
        float alone = exp2f(adapt_clamp(paired[i].choice.sinr_db[0], -30, 45) / ADAPT_DOUBLING_DB);
        paired[i].loss_db = ADAPT_DOUBLING_DB * log2f((float)count + leaked * alone);
        query.loss_db += paired[i].loss_db;
        adapt_choose(curves, partner->estimate, &query, &paired[i].choice);
    }
}
