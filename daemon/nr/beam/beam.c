#include "nr/beam/beam.h"

#include "base/macros.h"

#include <math.h>

enum {
    LEVEL_BITS = 7,
    DIFFERENTIAL_BITS = 4, /* TS 38.212 Tables 6.3.1.1.2-6 and 6.3.1.1.2-6A */
    MAX_REPORTED = 4,
};

/* TS 38.133 Tables 10.1.6.1-1, -2 and 10.1.16.1-1, -2 */
const struct nr_beam_scale nr_beam_scales[] = {
    [NR_BEAM_RSRP] = {"RSRP", "differential RSRP", 16, 113, -280, 2, 4},
    [NR_BEAM_SINR] = {"SINR", "differential SINR", 0, 127, -46, 1, 2},
};

static const char *index_name(const struct nr_beam_config *config)
{
    return config->ssb ? "SSBRI" : "CRI";
}

static unsigned count_beams(const struct nr_beam_config *config)
{
    if (config->grouping == NR_BEAM_PAIR)
        return 2;
    return config->reported * (nr_beam_has_two_sets(config) ? 2U : 1U);
}

static bool check_config(const struct nr_beam_config *config, struct error *error)
{
    if (config->metric > NR_BEAM_SINR || config->grouping > NR_BEAM_GROUPS_UL)
        return refuse(error, "beam metric %u or grouping %u is unknown", config->metric, config->grouping);
    if (config->grouping != NR_BEAM_PAIR && (config->reported < 1 || config->reported > MAX_REPORTED))
        return refuse(error, "%u beams or groups are reported, must be 1 to %d", config->reported,
                      MAX_REPORTED);
    if (nr_beam_has_two_sets(config) && config->metric != NR_BEAM_RSRP)
        return refuse(error, "groupBasedBeamReporting-v1710 is defined for L1-RSRP, not L1-SINR "
                             "(TS 38.212 Table 6.3.1.1.2-8B)");
    for (unsigned set = 0; set <= nr_beam_has_two_sets(config); set++)
        if (config->resources[set] < 1 || config->resources[set] > NR_BEAM_MAX_RESOURCES)
            return refuse(error, "channel set %u of the beam report has %u resources, must have 1 to %d",
                          set + 1, config->resources[set], NR_BEAM_MAX_RESOURCES);
    return true;
}

bool nr_beam_compile(const struct nr_beam_config *config, struct nr_beam_layout *layout, struct error *error)
{
    if (!check_config(config, error))
        return false;

    bool two_sets = nr_beam_has_two_sets(config);
    *layout = (struct nr_beam_layout){.config = *config, .beams = (uint8_t)count_beams(config)};
    if (config->grouping == NR_BEAM_PAIR)
        layout->config.reported = 1;
    if (two_sets) {
        layout->config.capability = false; /* TS 38.212 Table 6.3.1.1.2-8B has no such field */
    } else {
        layout->config.resources[1] = 0;
        layout->config.repetition[1] = false;
    }
    /* TS 38.214 §5.2.1.4: a set with repetition on has no CRI. */
    for (unsigned set = 0; set <= two_sets; set++)
        layout->index_bits[set] = config->repetition[set] ? 0 : (uint8_t)ceil_log2(config->resources[set]);

    unsigned beams = layout->beams;
    unsigned index_bits = two_sets ? 1 + beams / 2 * (layout->index_bits[0] + layout->index_bits[1])
                                   : beams * layout->index_bits[0];
    layout->bits = (uint8_t)(index_bits + LEVEL_BITS + (beams - 1) * DIFFERENTIAL_BITS +
                             (layout->config.capability ? beams * NR_BEAM_CAPABILITY_BITS : 0));
    return true;
}

/* Every group starts with the set that holds the strongest beam. */
static uint8_t set_of(const struct nr_beam_layout *layout, unsigned first_set, unsigned beam)
{
    return nr_beam_has_two_sets(&layout->config) ? (first_set ^ beam) & 1 : 0;
}

/* How many values the index of a set can take. */
static unsigned choices(const struct nr_beam_layout *layout, unsigned set)
{
    return layout->config.repetition[set] ? 1 : layout->config.resources[set];
}

static bool check_beam(const struct nr_beam_layout *layout, const struct nr_beam_report *report, unsigned i,
                       struct error *error)
{
    const struct nr_beam_scale *scale = &nr_beam_scales[layout->config.metric];
    const struct nr_beam *beam = &report->beams[i];
    unsigned set = set_of(layout, report->beams[0].set, i);
    if (beam->set != set)
        return refuse(error, "beam %u is of resource set %u, must be of set %u", i + 1, beam->set, set);
    if (beam->index >= choices(layout, set))
        return refuse(error, "%s %u of beam %u does not exist: its range is 0 to %u",
                      index_name(&layout->config), beam->index, i + 1, choices(layout, set) - 1);
    if (i == 0 && (beam->code < scale->lowest || beam->code > scale->highest))
        return refuse(error, "%s code %u is invalid: TS 38.133 gives the range %d to %d for layer 1",
                      scale->name, beam->code, scale->lowest, scale->highest);
    if (i > 0 && beam->code > NR_BEAM_LAST_DIFFERENTIAL)
        return refuse(error, "%s %u of beam %u is outside the range 0 to %d", scale->differential_name,
                      beam->code, i + 1, NR_BEAM_LAST_DIFFERENTIAL);
    if (beam->capability >> (layout->config.capability ? NR_BEAM_CAPABILITY_BITS : 0))
        return refuse(error, "CapabilityIndex %u of beam %u does not exist", beam->capability, i + 1);
    return true;
}

static void derive_levels(const struct nr_beam_layout *layout, struct nr_beam_report *report)
{
    const struct nr_beam_scale *scale = &nr_beam_scales[layout->config.metric];
    struct nr_beam *first = &report->beams[0];
    first->level_half_db = (int16_t)(scale->floor + MAX(first->code - scale->lowest - 1, 0) * scale->step);
    first->bound = first->code == scale->lowest    ? NR_BEAM_AT_MOST
                   : first->code == scale->highest ? NR_BEAM_AT_LEAST
                                                   : NR_BEAM_WITHIN_STEP;
    for (unsigned i = 1; i < report->count; i++) {
        struct nr_beam *beam = &report->beams[i];
        beam->level_half_db = (int16_t)(first->level_half_db - beam->code * scale->differential_step);
        beam->bound = first->bound;
        if (beam->code == NR_BEAM_LAST_DIFFERENTIAL)
            beam->bound = first->bound == NR_BEAM_AT_LEAST ? NR_BEAM_UNKNOWN : NR_BEAM_AT_MOST;
    }
}

bool nr_beam_resolve(const struct nr_beam_layout *layout, struct nr_beam_report *report, struct error *error)
{
    if (report->count != layout->beams)
        return refuse(error, "%u beams are given, the report has %u", report->count, layout->beams);
    for (unsigned i = 0; i < report->count; i++)
        if (!check_beam(layout, report, i, error))
            return false;
    derive_levels(layout, report);
    return true;
}

/* TS 38.212 Tables 6.3.1.1.2-8, 6.3.1.1.2-8A and 6.3.1.1.2-8B */
bool nr_beam_decode(const struct nr_beam_layout *layout, struct nr_reader *reader,
                    struct nr_beam_report *report, struct error *error)
{
    const struct nr_beam_config *config = &layout->config;
    const struct nr_beam_scale *scale = &nr_beam_scales[config->metric];
    struct nr_beam *beams = report->beams;
    *report = (struct nr_beam_report){.count = layout->beams};

    unsigned first_set =
        (unsigned)nr_read_bits(reader, nr_beam_has_two_sets(config), "resource set", NR_NO_INDEX);
    for (int i = 0; i < layout->beams; i++) {
        beams[i].set = set_of(layout, first_set, (unsigned)i);
        beams[i].index =
            (uint8_t)nr_read_bits(reader, layout->index_bits[beams[i].set], index_name(config), i);
    }
    beams[0].code = (uint8_t)nr_read_bits(reader, LEVEL_BITS, scale->name, 0);
    for (int i = 1; i < layout->beams; i++)
        beams[i].code = (uint8_t)nr_read_bits(reader, DIFFERENTIAL_BITS, scale->differential_name, i);
    for (int i = 0; config->capability && i < layout->beams; i++)
        beams[i].capability = (uint8_t)nr_read_bits(reader, NR_BEAM_CAPABILITY_BITS, "CapabilityIndex", i);
    return nr_beam_resolve(layout, report, error);
}

void nr_beam_encode(const struct nr_beam_layout *layout, const struct nr_beam_report *report,
                    struct bit_writer *writer)
{
    const struct nr_beam *beams = report->beams;
    bits_put(writer, beams[0].set, nr_beam_has_two_sets(&layout->config));
    for (unsigned i = 0; i < layout->beams; i++)
        bits_put(writer, beams[i].index, layout->index_bits[set_of(layout, beams[0].set, i)]);
    for (unsigned i = 0; i < layout->beams; i++)
        bits_put(writer, beams[i].code, i == 0 ? LEVEL_BITS : DIFFERENTIAL_BITS);
    for (unsigned i = 0; layout->config.capability && i < layout->beams; i++)
        bits_put(writer, beams[i].capability, NR_BEAM_CAPABILITY_BITS);
}

/* The strongest resource outside `picked`, which it joins. A set that is used up starts again. */
static uint8_t pick_strongest(const float *level_db, unsigned count, uint64_t *picked)
{
    if ((unsigned)__builtin_popcountll(*picked) >= count)
        *picked = 0;
    unsigned best = 0;
    for (unsigned i = 1; i < MIN(count, NR_BEAM_MAX_RESOURCES); i++)
        if (!(*picked >> i & 1) && ((*picked >> best & 1) || level_db[i] > level_db[best]))
            best = i;
    *picked |= UINT64_C(1) << best;
    return (uint8_t)best;
}

static uint8_t quantise(float steps, int lowest, int highest)
{
    return (uint8_t)fminf(fmaxf(floorf(steps), (float)lowest), (float)highest);
}

void nr_beam_measure(const struct nr_beam_layout *layout, const float *const level_db[2],
                     struct nr_beam_report *report)
{
    const struct nr_beam_config *config = &layout->config;
    const struct nr_beam_scale *scale = &nr_beam_scales[config->metric];
    float peak[2] = {-INFINITY, -INFINITY};
    for (unsigned set = 0; set <= nr_beam_has_two_sets(config); set++)
        for (unsigned i = 0; i < config->resources[set]; i++)
            peak[set] = fmaxf(peak[set], level_db[set][i]);
    unsigned first_set = peak[1] > peak[0];

    *report = (struct nr_beam_report){.count = layout->beams};
    uint64_t picked[2] = {0, 0};
    for (unsigned i = 0; i < layout->beams; i++) {
        uint8_t set = set_of(layout, first_set, i);
        uint8_t index = pick_strongest(level_db[set], config->resources[set], &picked[set]);
        float below = 2 * (peak[first_set] - level_db[set][index]);
        report->beams[i] = (struct nr_beam){
            .set = set,
            .index = config->repetition[set] ? 0 : index,
            .code = quantise(below / (float)scale->differential_step, 0, NR_BEAM_LAST_DIFFERENTIAL),
        };
    }
    float steps = (2 * peak[first_set] - (float)scale->floor) / (float)scale->step;
    report->beams[0].code = quantise(steps + (float)(scale->lowest + 1), scale->lowest, scale->highest);
    derive_levels(layout, report);
}
