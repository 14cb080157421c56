#include "sim/radio/channel.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "base/macros.h"

#define TURN (2 * (float)M_PI)
#define LIGHT_M_PER_S 3e8F
#define SECTOR_DEG 100.0F

float sim_normal(struct random *random)
{
    double size = sqrt(-2 * log(1 - random_unit(random)));
    return (float)(size * cos(2 * M_PI * random_unit(random)));
}

static float between(struct random *random, float low, float high)
{
    return low + (high - low) * (float)random_unit(random);
}

static float complex complex_of(float real, float imaginary)
{
    union {
        float parts[2];
        float complex value;
    } number = {{real, imaginary}};
    return number.value;
}

static float complex phasor(float turns)
{
    return complex_of(cosf(TURN * turns), sinf(TURN * turns));
}

/* Without the care for infinities that makes C's own product slow. */
static float complex times(float complex a, float complex b)
{
    return complex_of(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                      crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

struct sim_channel_config sim_channel_typical(uint64_t seed, struct sim_array array)
{
    struct random random = {~seed};
    struct sim_channel_config config = {
        .seed = seed,
        .array = array,
        .antennas = 4,
        .prbs = 273,
        .slot_ms = 0.5F,
        .speed_kmh = 3,
        .carrier_ghz = 3.5F,
        .delay_spread_ns = 50,
        .angle_spread_deg = 10,
        .shadowing_db = 3,
        .cqi_noise_db = 0.5F,
    };
    config.snr_db = between(&random, 14, 30);
    config.cqi_bias_db = between(&random, -3, 3);
    return config;
}

static float metres_per_s(const struct sim_channel_config *config)
{
    return config->speed_kmh / 3.6F;
}

static void draw_ray(struct sim_ray *ray, const struct sim_channel_config *config, const float centre_deg[2],
                     struct random *random)
{
    /* Later rays are weaker. The delays are stretched so that, weighted by power, they have the given spread.
     */
    float lateness = -logf(1 - (float)random_unit(random));
    float delay_s = 2 * lateness * config->delay_spread_ns * 1e-9F;
    ray->power = expf(-lateness);
    ray->doppler_hz = metres_per_s(config) * config->carrier_ghz * 1e9F / LIGHT_M_PER_S *
                      cosf(TURN * (float)random_unit(random));
    for (int dimension = 0; dimension < 2; dimension++) {
        float degrees =
            centre_deg[dimension] + sim_normal(random) * config->angle_spread_deg / (dimension ? 3.0F : 1);
        ray->steps[dimension] = phasor(sinf(degrees * TURN / 360) / 2);
    }
    for (int polarization = 0; polarization < 2; polarization++)
        ray->polarizations[polarization] = phasor((float)random_unit(random));

    float bin_hz = (float)config->prbs * 12 * 15e3F / config->slot_ms / SIM_BINS;
    for (unsigned antenna = 0; antenna < SIM_MAX_ANTENNAS; antenna++) {
        float start = (float)random_unit(random);
        for (int bin = 0; bin < SIM_BINS; bin++) {
            float complex arrival = phasor(start - (float)bin * bin_hz * delay_s);
            ray->arrivals[antenna].re[bin] = crealf(arrival);
            ray->arrivals[antenna].im[bin] = cimagf(arrival);
        }
    }
}

void sim_channel_init(struct sim_channel *channel, const struct sim_channel_config *config)
{
    *channel = (struct sim_channel){.config = *config, .slot = INT64_MIN};
    struct random random = {config->seed};
    float centre_deg[2];
    centre_deg[0] = between(&random, -SECTOR_DEG / 2, SECTOR_DEG / 2);
    centre_deg[1] = between(&random, -15, 5);
    float total = 0;
    for (int i = 0; i < SIM_RAYS; i++) {
        draw_ray(&channel->rays[i], config, centre_deg, &random);
        total += channel->rays[i].power;
    }
    for (int i = 0; i < SIM_RAYS; i++)
        channel->rays[i].power /= total;
    for (int i = 0; i < 2; i++)
        channel->shadow_phases[i] = (float)random_unit(&random);
}

static float complex phasor_after(double turns)
{
    return phasor((float)(turns - floor(turns)));
}

static void move_to(struct sim_channel *channel, int64_t slot)
{
    static const double shadow_lengths_m[2] = {47, 19};
    const struct sim_channel_config *config = &channel->config;
    double seconds = (double)slot * config->slot_ms / 1000;
    float snr_db = config->snr_db;
    for (int i = 0; i < 2; i++)
        snr_db +=
            config->shadowing_db * crealf(phasor_after(channel->shadow_phases[i] +
                                                       metres_per_s(config) * seconds / shadow_lengths_m[i]));
    float power = powf(10, snr_db / 10) / (float)(config->array.ports * config->antennas);
    for (int i = 0; i < SIM_RAYS; i++)
        channel->gains[i] =
            sqrtf(power * channel->rays[i].power) * phasor_after(channel->rays[i].doppler_hz * seconds);
    channel->slot = slot;
}

static void steer(struct sim_channel *channel, struct sim_array array)
{
    unsigned n1 = MAX(array.n1, 1U);
    unsigned n2 = MAX(array.n2, 1U);
    for (int i = 0; i < SIM_RAYS; i++) {
        const struct sim_ray *ray = &channel->rays[i];
        float complex columns[SIM_MAX_PORTS] = {1};
        float complex rows[SIM_MAX_PORTS] = {1};
        for (unsigned k = 1; k < array.ports; k++) {
            columns[k] = times(columns[k - 1], ray->steps[0]);
            rows[k] = times(rows[k - 1], ray->steps[1]);
        }
        for (unsigned port = 0; port < array.ports; port++) {
            unsigned half = port / (n1 * n2); /* one polarization of one group */
            unsigned column = half / 2 * n1 + port / n2 % n1;
            float complex value =
                times(ray->polarizations[half % 2], times(columns[column], rows[port % n2]));
            channel->steering[port][0][i] = crealf(value);
            channel->steering[port][1][i] = cimagf(value);
        }
    }
    channel->steered = array;
}

/* What each ray carries of one layer. `weights` is NULL for the port `layer` alone. */
static void launch(const struct sim_channel *channel, const float complex *weights, unsigned layer,
                   unsigned layers, float scale, float complex carried[SIM_RAYS])
{
    float re[SIM_RAYS] = {0};
    float im[SIM_RAYS] = {0};
    for (unsigned port = 0; port < channel->steered.ports; port++) {
        float complex weight = weights         ? weights[port * layers + layer]
                               : port == layer ? 1 / sqrtf((float)layers)
                                               : 0;
        const float *real = channel->steering[port][0];
        const float *imaginary = channel->steering[port][1];
#pragma GCC unroll 3
        for (int i = 0; i < SIM_RAYS; i++) {
            re[i] += real[i] * crealf(weight) - imaginary[i] * cimagf(weight);
            im[i] += real[i] * cimagf(weight) + imaginary[i] * crealf(weight);
        }
    }
    for (int i = 0; i < SIM_RAYS; i++)
        carried[i] = scale * times(channel->gains[i], complex_of(re[i], im[i]));
}

static inline void add_product(struct sim_complex_bins *sum, const struct sim_complex_bins *a,
                               const struct sim_complex_bins *b)
{
    sum->re += a->re * b->re - a->im * b->im;
    sum->im += a->re * b->im + a->im * b->re;
}

/* One layer as each of the UE's antennas receives it. */
static void propagate(const struct sim_channel *channel, const struct sim_precoder *precoder, unsigned layer,
                      float scale, struct sim_complex_bins received[SIM_MAX_ANTENNAS])
{
    struct sim_complex_bins carried[SIM_RAYS];
    float complex values[SIM_RAYS] = {0};
    unsigned subbands = precoder->weights ? MAX(precoder->subbands, 1U) : 1;
    unsigned launched = subbands;
    for (unsigned bin = 0; bin < SIM_BINS; bin++) {
        unsigned subband = (2 * bin + 1) * subbands / (2 * SIM_BINS);
        if (subband != launched)
            launch(channel,
                   precoder->weights ? precoder->weights + subband * channel->steered.ports * precoder->layers
                                     : NULL,
                   layer, precoder->layers, scale, values);
        launched = subband;
        if (subbands == 1) {
            for (int i = 0; i < SIM_RAYS; i++)
                carried[i] = (struct sim_complex_bins){(sim_bins){0} + crealf(values[i]),
                                                       (sim_bins){0} + cimagf(values[i])};
            break;
        }
        for (int i = 0; i < SIM_RAYS; i++) {
            carried[i].re[bin] = crealf(values[i]);
            carried[i].im[bin] = cimagf(values[i]);
        }
    }
    for (unsigned antenna = 0; antenna < channel->config.antennas; antenna++) {
        struct sim_complex_bins sum = {{0}, {0}};
        for (int i = 0; i < SIM_RAYS; i++)
            add_product(&sum, &carried[i], &channel->rays[i].arrivals[antenna]);
        received[antenna] = sum;
    }
}

/* An MMSE receiver leaves layer k the error (I + H^H H)^-1 [k][k], which is 1 / (1 + SINR). */
static void equalize(struct sim_complex_bins h[SIM_MAX_LAYERS][SIM_MAX_ANTENNAS], unsigned layers,
                     unsigned antennas, struct sim_reception *reception)
{
    /* Gram-Schmidt on the columns of H stacked on I: what the lower halves end with is a root of that
     * inverse. */
    struct sim_complex_bins lower[SIM_MAX_LAYERS][SIM_MAX_LAYERS];
    sim_bins errors[SIM_MAX_LAYERS];
    for (unsigned k = 0; k < layers; k++) {
        memset(lower[k], 0, (k + 1) * sizeof lower[k][0]);
        lower[k][k].re += 1;
        errors[k] = (sim_bins){0};
    }
    for (unsigned k = 0; k < layers; k++) {
        sim_bins norm = {0};
        for (unsigned a = 0; a < antennas; a++)
            norm += h[k][a].re * h[k][a].re + h[k][a].im * h[k][a].im;
        for (unsigned j = 0; j <= k; j++)
            norm += lower[k][j].re * lower[k][j].re + lower[k][j].im * lower[k][j].im;
        sim_bins inverse = 1 / norm;
        for (unsigned j = 0; j <= k; j++)
            errors[j] += (lower[k][j].re * lower[k][j].re + lower[k][j].im * lower[k][j].im) * inverse;
        for (unsigned later = k + 1; later < layers; later++) {
            struct sim_complex_bins common = {{0}, {0}};
            for (unsigned a = 0; a < antennas; a++)
                add_product(&common, &(struct sim_complex_bins){h[k][a].re, -h[k][a].im}, &h[later][a]);
            for (unsigned j = 0; j < k; j++)
                add_product(&common, &(struct sim_complex_bins){lower[k][j].re, -lower[k][j].im},
                            &lower[later][j]);
            common.re *= -inverse;
            common.im *= -inverse;
            for (unsigned a = 0; a < antennas; a++)
                add_product(&h[later][a], &common, &h[k][a]);
            for (unsigned j = 0; j <= k; j++)
                add_product(&lower[later][j], &common, &lower[k][j]);
        }
    }
    for (unsigned k = 0; k < MIN(reception->layers, layers); k++)
        reception->quality[k] = 1 / errors[k];
}

static void follow_trace(const struct sim_channel_config *config, int64_t slot, float share,
                         struct sim_reception *reception)
{
    size_t sample =
        (size_t)fabs((double)slot * config->slot_ms / config->trace_step_ms) % config->trace_count;
    float sinr = share * powf(10, config->trace_db[sample] / 10) / (float)reception->layers;
    for (unsigned layer = 0; layer < reception->layers; layer++)
        reception->quality[layer] = (sim_bins){0} + (1 + sinr);
}

void sim_receive(struct sim_channel *channel, int64_t slot, const struct sim_signal *signal,
                 struct sim_reception *reception)
{
    float share =
        (signal->loss_db == 0 ? 1 : powf(10, -signal->loss_db / 10)) / (float)(1 + signal->other_count);
    reception->layers = MIN(signal->own.layers, (unsigned)SIM_MAX_LAYERS);
    if (channel->config.trace_count > 0) {
        follow_trace(&channel->config, slot, share, reception);
        return;
    }
    if (slot != channel->slot)
        move_to(channel, slot);
    struct sim_complex_bins h[SIM_MAX_LAYERS][SIM_MAX_ANTENNAS];
    unsigned layers = 0;
    for (unsigned ue = 0; ue <= signal->other_count; ue++) {
        const struct sim_precoder *precoder = ue == 0 ? &signal->own : &signal->others[ue - 1];
        struct sim_array array = precoder->array.ports ? precoder->array : channel->config.array;
        if (memcmp(&array, &channel->steered, sizeof array) != 0)
            steer(channel, array);
        for (unsigned layer = 0; layer < precoder->layers && layers < SIM_MAX_LAYERS; layer++)
            propagate(channel, precoder, layer, sqrtf(share), h[layers++]);
    }
    equalize(h, layers, channel->config.antennas, reception);
}

struct sim_shares sim_shares_of(const struct sim_channel *channel, const struct adapt_prbs *prbs)
{
    struct sim_shares shares = {{0}};
    float total = 0;
    for (unsigned word = 0; prbs && word < COUNT_OF(prbs->words); word++)
        for (uint64_t bits = prbs->words[word]; bits; bits &= bits - 1) {
            unsigned prb = 64 * word + (unsigned)__builtin_ctzll(bits);
            shares.of[MIN(prb * SIM_BINS / channel->config.prbs, SIM_BINS - 1U)]++;
            total++;
        }
    for (int bin = 0; bin < SIM_BINS; bin++)
        shares.of[bin] = total > 0 ? shares.of[bin] / total : 1.0F / SIM_BINS;
    return shares;
}

float sim_capacity(const struct sim_reception *reception, unsigned first, unsigned count,
                   const struct sim_shares *shares)
{
    float capacity = 0;
    /* Four layers at a time share a logarithm; more could overflow. */
    for (unsigned end = first + count; first < end; first += 4) {
        sim_bins product = reception->quality[first];
        for (unsigned layer = first + 1; layer < MIN(end, first + 4); layer++)
            product *= reception->quality[layer];
        for (int bin = 0; bin < SIM_BINS; bin++)
            if (shares->of[bin] > 0)
                capacity += shares->of[bin] * log2f(product[bin]);
    }
    return capacity;
}

float sim_effective_db(const struct sim_reception *reception, unsigned first, unsigned count,
                       const struct sim_shares *shares)
{
    float sinr = exp2f(sim_capacity(reception, first, count, shares) / (float)count) - 1;
    return 10 * log10f(fminf(fmaxf(sinr, 1e-6F), 1e9F));
}

float sim_correlation(const struct sim_channel *channel, float delay_ms)
{
    float complex sum = 0;
    for (int i = 0; i < SIM_RAYS; i++)
        sum += channel->rays[i].power * phasor(channel->rays[i].doppler_hz * delay_ms / 1000);
    return fminf(cabsf(sum), 1);
}
