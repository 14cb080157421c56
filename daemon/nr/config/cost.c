#include "nr/config/cost.h"

#include "base/macros.h"
#include "nr/tdd/tdd.h"

enum {
    DOPPLER_WINDOW_SYMBOLS = 56,

    /* The most costly values that TS 38.306 allows. */
    WORST_NCJT_PAIR_CPUS = 4,
    WORST_CJT_HALF_CPUS = 4,
    WORST_TDCP_CPUS = 2,
    WORST_DOPPLER_Y = 3,
    WORST_DOPPLER_KP = 4,
};

static const struct nr_cost_caps slowest_ue;

/* TS 38.214 Table 5.4-2 by numerology, with the longest beamReportTiming of TS 38.306. No data channel has
 * numerology 4. */
static const struct {
    struct nr_delay z1, z2, z3;
} delays[] = {
    [0] = {{22, 16}, {40, 37}, {22, 8}},        [1] = {{33, 30}, {72, 69}, {33, 28}},
    [2] = {{44, 42}, {141, 140}, {44, 28}},     [3] = {{97, 85}, {152, 140}, {97, 56}},
    [5] = {{388, 340}, {608, 560}, {388, 224}}, [6] = {{776, 680}, {1216, 1120}, {776, 448}},
};

static unsigned or_worst(unsigned capability, unsigned worst)
{
    return capability ? capability : worst;
}

static bool is_sent(const struct nr_sub_config *sub, unsigned sub_mask)
{
    return !sub_mask || sub_mask >> sub->id & 1;
}

static unsigned sub_config_cpus(const struct nr_measurement *measurement, unsigned sub_mask)
{
    unsigned cpus = 0;
    for (unsigned i = 0; i < measurement->sub_count; i++)
        if (is_sent(&measurement->subs[i], sub_mask))
            cpus += (unsigned)__builtin_popcountll(measurement->subs[i].resources);
    return cpus;
}

static unsigned doppler_cpus(const struct nr_measurement *measurement, const struct nr_cost_caps *caps)
{
    const struct nr_set *set = measurement->channel[0];
    if (set->time == NR_RS_APERIODIC)
        return set->count == 12 ? 8 : or_worst(caps->doppler_y1, WORST_DOPPLER_Y) * set->count;
    return MAX(or_worst(caps->doppler_y2, WORST_DOPPLER_Y) * measurement->cost.n4, 4);
}

/* TS 38.214 §5.2.1.6 */
unsigned nr_cost_cpus(const struct nr_measurement *measurement, unsigned sub_mask,
                      const struct nr_cost_caps *caps)
{
    const struct nr_cost *cost = &measurement->cost;
    const struct nr_set *set = measurement->channel[0];
    caps = caps ? caps : &slowest_ue;
    switch ((enum nr_cost_class)cost->class) {
    case NR_COST_TRACKING:
        return 0;
    case NR_COST_SWEEP:
    case NR_COST_RSRP:
    case NR_COST_SINR:
        return 1;
    case NR_COST_TDCP:
        return (cost->delays + 1U) * or_worst(caps->tdcp_cpus, WORST_TDCP_CPUS);
    case NR_COST_NCJT:
        return or_worst(caps->ncjt_pair_cpus, WORST_NCJT_PAIR_CPUS) * set->pair_count +
               (unsigned)__builtin_popcount(cost->single_trp);
    case NR_COST_SUB_CONFIGS:
        return sub_config_cpus(measurement, sub_mask);
    case NR_COST_CJT:
        return (or_worst(caps->cjt_half_cpus, WORST_CJT_HALF_CPUS) * set->count + 1) / 2;
    case NR_COST_DOPPLER:
        return doppler_cpus(measurement, caps);
    case NR_COST_SIMPLE:
    case NR_COST_GENERAL:
        break;
    }
    return set->count;
}

static struct nr_delay beam_delay(unsigned mu, const struct nr_cost_caps *caps)
{
    struct nr_delay delay = delays[mu].z3;
    delay.z_prime = (uint16_t)or_worst(caps->beam_report_symbols, delay.z_prime);
    if (mu >= 2 && caps->beam_switch_symbols)
        delay.z = (uint16_t)MIN(delay.z, delay.z_prime + caps->beam_switch_symbols);
    return delay;
}

/* (Z2 + Z2', 2 Z2') */
static struct nr_delay relaxed(struct nr_delay delay)
{
    return (struct nr_delay){(uint16_t)(delay.z + delay.z_prime), (uint16_t)(2 * delay.z_prime)};
}

static struct nr_delay doppler_delay(const struct nr_measurement *measurement, struct nr_delay delay,
                                     const struct nr_cost_caps *caps)
{
    const struct nr_set *set = measurement->channel[0];
    unsigned window = set->time == NR_RS_APERIODIC
                          ? NR_SLOT_SYMBOLS * (set->count - 1U) * measurement->cost.spacing_slots
                          : DOPPLER_WINDOW_SYMBOLS *
                                (or_worst(caps->doppler_kp, WORST_DOPPLER_KP) - caps->doppler_short_window);
    delay.z = (uint16_t)(delay.z + window);
    return measurement->cost.n4 == 1 || caps->doppler_fast ? delay : relaxed(delay);
}

/* TS 38.214 §5.4 */
struct nr_delay nr_cost_delay(const struct nr_measurement *measurement, unsigned mu,
                              const struct nr_cost_caps *caps)
{
    caps = caps ? caps : &slowest_ue;
    switch ((enum nr_cost_class)measurement->cost.class) {
    case NR_COST_SWEEP:
    case NR_COST_RSRP:
        return beam_delay(mu, caps);
    case NR_COST_SINR:
    case NR_COST_SIMPLE:
        return delays[mu].z1;
    case NR_COST_CJT:
        return caps->cjt_fast ? delays[mu].z2 : relaxed(delays[mu].z2);
    case NR_COST_DOPPLER:
        return doppler_delay(measurement, delays[mu].z2, caps);
    case NR_COST_TRACKING:
    case NR_COST_GENERAL:
    case NR_COST_NCJT:
    case NR_COST_SUB_CONFIGS:
    case NR_COST_TDCP:
        break;
    }
    return delays[mu].z2;
}

/* Returns whether the capability is not stated. */
static bool guess(uint8_t stated, uint8_t worst, uint8_t *guessed)
{
    if (!stated)
        *guessed = worst;
    return !stated;
}

static struct nr_cost_guess guess_doppler(const struct nr_measurement *measurement,
                                          const struct nr_cost_caps *caps, struct nr_cost_caps *guessed)
{
    const struct nr_set *set = measurement->channel[0];
    bool may_be_faster = measurement->cost.n4 > 1 && !caps->doppler_fast;
    if (set->time == NR_RS_APERIODIC)
        return (struct nr_cost_guess){set->count != 12 &&
                                          guess(caps->doppler_y1, WORST_DOPPLER_Y, &guessed->doppler_y1),
                                      may_be_faster};
    bool kp = guess(caps->doppler_kp, WORST_DOPPLER_KP, &guessed->doppler_kp);
    bool y2 = measurement->cost.n4 > 1 && guess(caps->doppler_y2, WORST_DOPPLER_Y, &guessed->doppler_y2);
    return (struct nr_cost_guess){kp || y2, kp || may_be_faster || !caps->doppler_short_window};
}

static bool guess_beam_delay(unsigned mu, const struct nr_cost_caps *caps, struct nr_cost_caps *guessed)
{
    if (!caps->beam_report_symbols)
        guessed->beam_report_symbols = delays[mu].z3.z_prime;
    return !caps->beam_report_symbols || (mu >= 2 && !caps->beam_switch_symbols);
}

struct nr_cost_guess nr_cost_guess(const struct nr_measurement *measurement, unsigned mu,
                                   const struct nr_cost_caps *caps, struct nr_cost_caps *guessed)
{
    struct nr_cost_guess guesses = {0};
    switch ((enum nr_cost_class)measurement->cost.class) {
    case NR_COST_SWEEP: /* it occupies its CPU for Z3 and Z3' */
        guesses.cpus = guesses.delay = guess_beam_delay(mu, caps, guessed);
        break;
    case NR_COST_RSRP:
        guesses.delay = guess_beam_delay(mu, caps, guessed);
        break;
    case NR_COST_TDCP:
        guesses.cpus = guess(caps->tdcp_cpus, WORST_TDCP_CPUS, &guessed->tdcp_cpus);
        break;
    case NR_COST_NCJT:
        guesses.cpus = guess(caps->ncjt_pair_cpus, WORST_NCJT_PAIR_CPUS, &guessed->ncjt_pair_cpus);
        break;
    case NR_COST_CJT:
        guesses.cpus = guess(caps->cjt_half_cpus, WORST_CJT_HALF_CPUS, &guessed->cjt_half_cpus);
        guesses.delay = !caps->cjt_fast;
        break;
    case NR_COST_DOPPLER:
        return guess_doppler(measurement, caps, guessed);
    case NR_COST_TRACKING:
    case NR_COST_SINR:
    case NR_COST_SIMPLE:
    case NR_COST_GENERAL:
    case NR_COST_SUB_CONFIGS:
        break;
    }
    return guesses;
}

struct nr_delay nr_cost_fast_delay(unsigned mu)
{
    static const struct nr_delay table[] = {{10, 8}, {13, 11}, {25, 21}, {43, 36}};
    return table[mu];
}

/* Periodic and semi-persistent resources count for every sub-configuration, triggered or not. */
static struct nr_load sub_config_load(const struct nr_measurement *measurement, unsigned index,
                                      unsigned sub_mask)
{
    const struct nr_set *set = measurement->channel[0];
    unsigned times = 0;
    unsigned ports = 0;
    for (unsigned i = 0; i < measurement->sub_count; i++) {
        const struct nr_sub_config *sub = &measurement->subs[i];
        if (sub->resources >> index & 1 && (set->time != NR_RS_APERIODIC || is_sent(sub, sub_mask))) {
            times++;
            ports += sub->ports;
        }
    }
    if (times)
        ports = MAX(ports, set->resources[index]->mapping.ports);
    return (struct nr_load){(uint16_t)times, (uint16_t)ports};
}

static unsigned times_counted(const struct nr_measurement *measurement, unsigned index,
                              const struct nr_cost_caps *caps)
{
    const struct nr_set *set = measurement->channel[0];
    if (measurement->cost.class == NR_COST_DOPPLER && set->time != NR_RS_APERIODIC)
        return or_worst(caps->doppler_kp, WORST_DOPPLER_KP);
    if (measurement->cost.class != NR_COST_NCJT)
        return 1;
    unsigned times = measurement->cost.single_trp >> index & 1;
    for (unsigned i = 0; i < set->pair_count; i++)
        times += set->pairs[i][0] == index || set->pairs[i][1] == index;
    return times;
}

static void add_load(struct nr_load *sum, struct nr_load load)
{
    sum->resources = (uint16_t)(sum->resources + load.resources);
    sum->ports = (uint16_t)(sum->ports + load.ports);
}

/* TS 38.214 §5.2.1.6 */
struct nr_load nr_cost_load(const struct nr_measurement *measurement, const struct nr_set *set,
                            unsigned sub_mask, const struct nr_cost_caps *caps)
{
    struct nr_load sum = {0};
    bool channel = set == measurement->channel[0];
    for (unsigned i = 0; set->kind == NR_RS_NZP && i < set->count; i++) {
        if (channel && measurement->sub_count) {
            add_load(&sum, sub_config_load(measurement, i, sub_mask));
            continue;
        }
        unsigned times = channel ? times_counted(measurement, i, caps ? caps : &slowest_ue) : 1;
        add_load(&sum,
                 (struct nr_load){(uint16_t)times, (uint16_t)(times * set->resources[i]->mapping.ports)});
    }
    return sum;
}

struct nr_load nr_cost_total_load(const struct nr_measurement *measurement, unsigned sub_mask,
                                  const struct nr_cost_caps *caps)
{
    struct nr_load sum = {0};
    for (unsigned i = 0; i < measurement->channel_count; i++)
        add_load(&sum, nr_cost_load(measurement, measurement->channel[i], sub_mask, caps));
    if (measurement->nzp_interference)
        add_load(&sum, nr_cost_load(measurement, measurement->nzp_interference, sub_mask, caps));
    return sum;
}
