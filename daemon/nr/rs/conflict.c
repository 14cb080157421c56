#include "nr/rs/conflict.h"

#include "nr/rs/mapping.h"
#include "nr/rs/triggered.h"

enum {
    SPELT_OUT = 16,
    RESOURCE_IDS = 256,
};

static bool overlap(const struct nr_rs_signal *a, const struct nr_rs_signal *b, struct nr_rs_clash *clash)
{
    struct nr_band band = nr_band_overlap(a->band, b->band);
    unsigned crb = band.start;
    if (!nr_rs_in_prb(a, crb) || !nr_rs_in_prb(b, crb))
        crb++; /* the other parity */
    if (!nr_rs_in_prb(a, crb) || !nr_rs_in_prb(b, crb))
        return false;
    struct nr_rs_elements first = nr_rs_elements_of(a);
    struct nr_rs_elements second = nr_rs_elements_of(b);
    for (unsigned symbol = 0; symbol < NR_RS_SYMBOLS; symbol++) {
        unsigned shared = first.subcarriers[symbol] & second.subcarriers[symbol];
        if (!shared)
            continue;
        if (clash)
            *clash = (struct nr_rs_clash){(uint16_t)crb, (uint8_t)symbol, (uint8_t)__builtin_ctz(shared)};
        return true;
    }
    return false;
}

bool nr_rs_clash(const struct nr_rs_signal *a, const struct nr_rs_signal *b, struct nr_rs_clash *clash)
{
    return !(a->zero_power && b->zero_power) && !nr_rs_alike(a, b) && overlap(a, b, clash);
}

static bool in_ssb_band(const struct nr_ssb *ssb, const struct nr_rs_signal *signal)
{
    struct nr_band band =
        nr_band_overlap(signal->band, (struct nr_band){(uint16_t)ssb->first_prb, (uint16_t)ssb->prbs});
    return band.size > 1 || (band.size == 1 && nr_rs_in_prb(signal, band.start));
}

unsigned nr_rs_obstacles(const struct nr_rs_cell *cell, const struct nr_rs_signal *signal, int64_t slot)
{
    unsigned symbols = nr_rs_signal_symbols(signal);
    unsigned obstacles = symbols & nr_tdd_uplink(&cell->timing, slot) ? NR_RS_ON_UPLINK : 0;
    if (in_ssb_band(&cell->ssb, signal) && symbols & nr_ssb_symbols(&cell->ssb, cell->timing.mu, slot))
        obstacles |= NR_RS_ON_SSB;
    return obstacles;
}

/* How the sets that hold a resource use it. */
struct use {
    uint8_t bwps;
    bool repeats;
};

struct survey {
    const struct nr_meas_shared *shared;
    const struct nr_rs_cell *cell;
    const struct warnings *warnings;
    unsigned count;
    struct use uses[2][RESOURCE_IDS]; /* by kind and id */
};

static void find_uses(struct survey *survey)
{
    for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++) {
        for (unsigned i = 0; i < survey->shared->set_count[kind]; i++) {
            const struct nr_set *set = survey->shared->sets[kind][i];
            for (unsigned k = 0; k < set->count && set->time != NR_RS_UNUSED; k++) {
                struct use *use = &survey->uses[kind][set->resources[k]->id];
                use->bwps |= set->bwps;
                use->repeats |= set->time != NR_RS_APERIODIC;
            }
        }
    }
}

/* A resource that no setting lists yet is judged as configured, on every BWP. */
static struct use use_of(const struct survey *survey, const struct nr_resource *resource)
{
    struct use use = survey->uses[resource->kind][resource->id];
    return use.bwps ? use : (struct use){(1 << NR_BWP_IDS) - 1, resource->period.period_slots != 0};
}

static struct nr_rs_signal signal_of(const struct survey *survey, const struct nr_resource *resource)
{
    struct nr_rs_signal signal = nr_rs_signal_of(resource, (struct nr_band){0, 0});
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++)
        if (use_of(survey, resource).bwps >> bwp & 1)
            signal.band =
                nr_band_hull(signal.band, nr_rs_signal_of(resource, survey->shared->bwps[bwp]).band);
    return signal;
}

/* Counts a conflict, and returns where to spell it out. */
static const struct warnings *found(struct survey *survey)
{
    return survey->count++ < SPELT_OUT ? survey->warnings : NULL;
}

/* Two resources of one slot: `when` and `number` say which. */
static void check_pair(struct survey *survey, const struct nr_resource *a, const struct nr_resource *b,
                       const char *when, int64_t number)
{
    if (a == b || !(a->symbols & b->symbols) || (a->kind == NR_RS_IM && b->kind == NR_RS_IM))
        return;
    struct nr_rs_signal first = signal_of(survey, a);
    struct nr_rs_signal second = signal_of(survey, b);
    /* It is usual to repeat a signal under a new id for each BWP. On one BWP, the UE would take the two for
     * different channels. */
    bool alike = nr_rs_alike(&first, &second);
    struct nr_rs_clash clash;
    if ((alike && !(use_of(survey, a).bwps & use_of(survey, b).bwps)) || !overlap(&first, &second, &clash))
        return;
    warning(found(survey),
            "%s resource %u and %s resource %u %s %s %lld, first at PRB %u, symbol %u, subcarrier %u",
            nr_rs_kind_name(a->kind), a->id, nr_rs_kind_name(b->kind), b->id,
            alike ? "are one signal on the same elements" : "overlap on the same elements", when,
            (long long)number, clash.crb, clash.symbol, clash.subcarrier);
}

static void check_uplink(struct survey *survey, const struct nr_resource *resource)
{
    const struct nr_cell_timing *timing = &survey->cell->timing;
    unsigned turns = 0;
    unsigned hits = 0;
    int64_t first = 0;
    if (!nr_tdd_period(timing) || !resource->period.period_slots)
        return;
    do {
        int64_t slot = resource->period.offset_slots + (int64_t)turns++ * resource->period.period_slots;
        if (resource->symbols & nr_tdd_uplink(timing, slot) && hits++ == 0)
            first = slot;
    } while (turns * resource->period.period_slots % nr_tdd_period(timing) != 0);
    if (hits)
        warning(found(survey),
                "%s resource %u falls on uplink symbols of the TDD pattern in %s of its slots, first in slot "
                "%lld: a UE does not measure it there (TS 38.213 §11.1)",
                nr_rs_kind_name(resource->kind), resource->id, hits == turns ? "all" : "some",
                (long long)first);
}

static void check_ssb(struct survey *survey, const struct nr_resource *resource)
{
    const struct nr_ssb *ssb = &survey->cell->ssb;
    if (!ssb->positions)
        return;
    struct nr_rs_signal signal = signal_of(survey, resource);
    if (!in_ssb_band(ssb, &signal))
        return;
    int block = nr_ssb_first_hit(ssb, survey->cell->timing.mu, resource->period, resource->symbols);
    if (block >= 0)
        warning(found(survey), "%s resource %u falls on the symbols and PRBs of SSB %d",
                nr_rs_kind_name(resource->kind), resource->id, block);
}

/* NZP CSI-RS, then CSI-IM. */
static const struct nr_resource *resource_at(const struct nr_meas_shared *shared, unsigned index)
{
    unsigned nzp = shared->resource_count[NR_RS_NZP];
    return index < nzp ? shared->resources[NR_RS_NZP][index] : shared->resources[NR_RS_IM][index - nzp];
}

static void check_repeating(struct survey *survey)
{
    unsigned count = survey->shared->resource_count[NR_RS_NZP] + survey->shared->resource_count[NR_RS_IM];
    for (unsigned i = 0; i < count; i++) {
        const struct nr_resource *a = resource_at(survey->shared, i);
        if (!use_of(survey, a).repeats)
            continue;
        check_uplink(survey, a);
        check_ssb(survey, a);
        for (unsigned k = i + 1; k < count; k++) {
            const struct nr_resource *b = resource_at(survey->shared, k);
            if (!(a->symbols & b->symbols) || !use_of(survey, b).repeats)
                continue;
            int64_t slot = nr_rs_common_slot(a->period, b->period);
            if (slot >= 0)
                check_pair(survey, a, b, "in slot", slot);
        }
    }
}

static void check_trigger(struct survey *survey, unsigned state)
{
    struct nr_rs_triggered list[NR_RS_MAX_TRIGGERED];
    unsigned count = nr_rs_triggered_by(survey->shared, state, list);
    if (count == NR_RS_MAX_TRIGGERED)
        warning(survey->warnings, "trigger state %u: only its first %u resources are checked for conflicts",
                state + 1, count);
    for (unsigned i = 0; i < count; i++)
        for (unsigned k = i + 1; k < count; k++)
            if (list[i].offset_slots == list[k].offset_slots)
                check_pair(survey, list[i].resource, list[k].resource, "under trigger state", state + 1);
}

unsigned nr_rs_warn(const struct nr_meas *meas, const struct nr_rs_cell *cell,
                    const struct warnings *warnings)
{
    struct survey survey = {.shared = meas->shared, .cell = cell, .warnings = warnings};
    find_uses(&survey);
    check_repeating(&survey);
    for (unsigned state = 0; state < meas->shared->trigger_count; state++)
        check_trigger(&survey, state);
    if (survey.count > SPELT_OUT)
        warning(warnings, "%u more conflicts of CSI-RS or CSI-IM are not listed", survey.count - SPELT_OUT);
    return survey.count;
}
