#include "nr/codebook/type2/compile.h"

#include <string.h>

#include "base/macros.h"
#include "nr/codebook/type2/beams.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/combinations.h"

static const struct kind {
    const char *name;
    enum type2_basis basis;
} kinds[NR_TYPE2_KINDS] = {
    [NR_TYPE2_R15] = {"typeII", TYPE2_DFT_BEAMS},
    [NR_TYPE2_R15_PS] = {"typeII-PortSelection", TYPE2_NEIGHBOURING_PORTS},
    [NR_TYPE2_R16] = {"typeII-r16", TYPE2_DFT_BEAMS},
    [NR_TYPE2_R16_PS] = {"typeII-PortSelection-r16", TYPE2_NEIGHBOURING_PORTS},
    [NR_TYPE2_R17_PS] = {"typeII-PortSelection-r17", TYPE2_FREE_PORTS},
    [NR_TYPE2_CJT] = {"typeII-CJT-r18", TYPE2_DFT_BEAMS},
    [NR_TYPE2_CJT_PS] = {"typeII-CJT-PortSelection-r18", TYPE2_FREE_PORTS},
    [NR_TYPE2_DOPPLER] = {"typeII-Doppler-r18", TYPE2_DFT_BEAMS},
    [NR_TYPE2_DOPPLER_PS] = {"typeII-Doppler-PortSelection-r18", TYPE2_FREE_PORTS},
};

const char *nr_type2_name(enum nr_type2_kind kind)
{
    return kinds[kind].name;
}

/* TS 38.214 §5.2.1.4.1 and §5.2.1.4.2 */
static bool compile_resources(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                              struct error *error)
{
    unsigned ports = config->ports, count = config->resources;
    if (layout->basis == TYPE2_DFT_BEAMS && 2U * config->n1 * config->n2 != ports)
        return refuse(error, "n1-n2 (%u,%u) has %u ports, its resource has %u (nrofPorts)", config->n1,
                      config->n2, 2U * config->n1 * config->n2, ports);
    if (ports < 4 || ports > 32 || ports % (ports > 16 ? 8 : 4) != 0)
        return refuse(error,
                      "the resource has %u ports (nrofPorts), but the codebook needs 4, 8, 12, 16, 24 or 32",
                      ports);
    layout->ports = config->ports;
    layout->trps = 1;
    if (nr_type2_is_cjt(config->kind)) {
        layout->trps = config->resources;
        return (count >= 1 && count <= NR_TYPE2_MAX_TRPS) ||
               refuse(error, "nzp-CSI-RS-Resources of the channel has %u resources, but must have 1 to 4",
                      count);
    }
    if (nr_type2_is_predicted(config->kind) && config->resource_period_slots == 0)
        return count == 4 || count == 8 || count == 12 ||
               refuse(
                   error,
                   "nzp-CSI-RS-Resources of the aperiodic channel has %u resources, but must have 4, 8 or 12",
                   count);
    return count == 1 ||
           refuse(error, "nzp-CSI-RS-Resources of the channel has %u resources, but must have one", count);
}

static bool compile_ranks(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                          struct error *error)
{
    layout->ranks = config->ranks & (nr_type2_has_groups(config->kind) ? 15 : 3);
    return layout->ranks != 0 ||
           refuse(error, "%sRI-Restriction is all zeros, and so allows no rank",
                  layout->basis == TYPE2_DFT_BEAMS ? "typeII-" : "typeII-PortSelection");
}

static bool compile_basis(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                          struct error *error)
{
    if (layout->basis == TYPE2_NEIGHBOURING_PORTS) {
        layout->sampling_size = config->sampling_size;
        if (config->sampling_size == 0)
            return refuse(error, "portSelectionSamplingSize is absent, but the width of i1,1 depends on it");
        if (config->sampling_size > layout->beams[0][0])
            return refuse(error, "portSelectionSamplingSize is %u, but may not exceed the %u beams",
                          config->sampling_size, layout->beams[0][0]);
    }
    if (layout->basis != TYPE2_DFT_BEAMS)
        return true;
    layout->n1 = config->n1;
    layout->n2 = config->n2;
    if (config->restriction_count > layout->trps)
        return refuse(error, "cbsr-list has %u entries for %u CSI-RS resources", config->restriction_count,
                      layout->trps);
    unsigned width = nr_type2_is_cjt(config->kind) || nr_type2_is_predicted(config->kind) ? 1 : 2;
    for (unsigned trp = 0; trp < config->restriction_count; trp++)
        if (!nr_type2_parse_restriction(layout, config->restrictions[trp], width, &layout->restrictions[trp],
                                        error))
            return false;
    return true;
}

/* TS 38.214 §5.2.2.2.5: R = 2 halves each subband, unless an edge of the BWP leaves it no more than one half.
 */
static uint32_t split_subbands(const struct nr_type2_band *band)
{
    unsigned size = band->subband_prbs, lead = band->bwp_start % size, end = lead + band->bwp_size - 1;
    uint32_t split = 0;
    for (unsigned subband = 0, reported = 0; subband < NR_TYPE2_MAX_SUBBANDS; subband++) {
        if (!(band->subbands >> subband & 1))
            continue;
        bool whole = (subband == 0 && lead >= size / 2) || (subband == end / size && end % size < size / 2);
        split |= (uint32_t)!whole << reported++;
    }
    return split;
}

static bool compile_band(const struct nr_type2_config *config, const struct nr_type2_band *band,
                         const struct type2_frequency_share *share, struct nr_type2_layout *layout,
                         struct error *error)
{
    if (band->bwp_size < 24)
        return refuse(error, "the BWP has %u PRBs, but a Type II codebook needs at least 24", band->bwp_size);
    if (band->subbands >> NR_TYPE2_MAX_SUBBANDS != 0)
        return refuse(error, "csi-ReportingBand has more than %d subbands", NR_TYPE2_MAX_SUBBANDS);
    bool groups = nr_type2_has_groups(config->kind);
    layout->subband_pmi = !groups && band->subband_pmi;
    unsigned reported = band->subband_prbs > 0 ? (unsigned)__builtin_popcount(band->subbands) : 0;
    if (reported == 0 && (share->m != 1 || layout->subband_pmi))
        return refuse(error, "csi-ReportingBand has no subband, but the PMI needs one");

    unsigned r = config->r == 2 && share->m != 1 ? 2 : 1;
    layout->split_subbands = r == 2 ? split_subbands(band) : 0;
    unsigned n3 = groups || layout->subband_pmi ? MAX(reported, 1) : 1;
    n3 += (unsigned)__builtin_popcount(layout->split_subbands);
    layout->n3 = (uint8_t)n3;
    for (unsigned i = 0; i < 2; i++)
        layout->m[i] = share->m > 0 ? share->m : (uint8_t)ceil_div(share->p_sixteenths[i] * n3, 16 * r);

    layout->window = share->m == 2 ? config->n : 1;
    if (share->m == 2 && config->n != 2 && config->n != 4)
        return refuse(error, "valueOfN must be given as 2 or 4, because the paramCombination has M = 2");
    return share->m <= n3 || refuse(error, "csi-ReportingBand has one PMI subband, but M = 2 needs two");
}

static bool compile_r15(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                        struct error *error)
{
    if (config->phase_alphabet != 4 && config->phase_alphabet != 8)
        return refuse(error, "phaseAlphabetSize is %u, but must be 4 or 8", config->phase_alphabet);
    layout->phase_bits = (uint8_t)ceil_log2(config->phase_alphabet);
    layout->subband_amplitude = config->subband_amplitude;
    return true;
}

static bool compile_joint(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                          struct error *error)
{
    layout->trp_selection = config->trp_selection && layout->trps > 1;
    if (config->mode != 1 || layout->trps == 1)
        return true;
    layout->o3 = config->o3;
    return config->o3 == 1 || config->o3 == 4 ||
           refuse(error, "valueOfO3 must be given as 1 or 4, because codebookMode is 1");
}

/* TS 38.214 §5.2.1.4.2, and the description of unitDurationDD in TS 38.331 */
static bool compile_predicted(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                              struct error *error)
{
    unsigned n4 = config->n4;
    if (n4 != 1 && n4 != 2 && n4 != 4 && n4 != 8)
        return refuse(error, "vectorLengthDD is %u, but must be 1, 2, 4 or 8", n4);
    if (n4 > 1 && layout->basis == TYPE2_FREE_PORTS)
        return refuse(error, "vectorLengthDD is %u, but port selection predicts one slot interval", n4);
    if (config->td_cqi == NR_TD_CQI_SPARE)
        return refuse(error, "tdCQI is spare1, which has no meaning");
    bool aperiodic = config->resource_period_slots == 0;
    if (aperiodic && (config->unit_duration == 0 || config->resource_offset == 0))
        return refuse(error,
                      "unitDurationDD or aperiodicResourceOffset is absent, but the CSI-RS is aperiodic");
    if (aperiodic && config->unit_duration > config->resource_offset)
        return refuse(error,
                      "unitDurationDD is %u slots, but may not exceed aperiodicResourceOffset, which is %u",
                      config->unit_duration, config->resource_offset);
    layout->n4 = config->n4;
    layout->second_cqi = n4 > 1 && config->td_cqi == NR_TD_CQI_2;
    layout->prediction_delay = config->prediction_delay;
    layout->interval_slots = aperiodic ? config->unit_duration : config->resource_period_slots;
    if (n4 == 1 && layout->interval_slots == 1 && config->prediction_delay == NR_TYPE2_DELAY_REFERENCE)
        return refuse(
            error, "predictionDelay is m0, which with vectorLengthDD 1 needs an interval of several slots");
    return true;
}

static bool compile_family(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                           struct error *error)
{
    if (nr_type2_is_cjt(config->kind))
        return compile_joint(config, layout, error);
    if (nr_type2_is_predicted(config->kind))
        return compile_predicted(config, layout, error);
    return nr_type2_has_groups(config->kind) || compile_r15(config, layout, error);
}

/* TS 38.212 Table 6.3.1.1.2-5, and Tables 6.3.2.1.2-8 to -9A */
static void size_part1(struct nr_type2_layout *layout)
{
    unsigned layers = layout->ranks > 1 ? 2 : 1;
    if (!nr_type2_has_groups(layout->kind)) {
        layout->count_bits = (uint8_t)ceil_log2(2U * layout->beams[0][0] - 1);
        layout->part1_bits = (uint8_t)(layers * layout->count_bits);
        return;
    }
    unsigned k0 = 0;
    struct nr_type2_part1 part1 = {.rank = 1, .trps = (uint8_t)type2_all_trps(layout)};
    for (; part1.combination < layout->combination_count; part1.combination++)
        k0 = MAX(k0, nr_type2_shape(layout, &part1).k0);
    layout->count_bits = (uint8_t)ceil_log2(layers * k0);
    layout->part1_bits = (uint8_t)((layout->trp_selection ? layout->trps : 0U) +
                                   ceil_log2(layout->combination_count) + layout->count_bits);
}

static void raise_sums(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1,
                       unsigned sums[])
{
    uint16_t bits[NR_TYPE2_GROUPS];
    nr_type2_part2_bits(layout, part1, bits);
    for (unsigned level = 0, sum = 0; level < NR_TYPE2_GROUPS; level++) {
        sum += bits[level];
        sums[level] = MAX(sums[level], sum);
    }
}

/* The largest K_NZ is not always the worst: it may imply the bitmap, or move bits from Group 1 to Group 2. */
static void size_worst(struct nr_type2_layout *layout, uint8_t rank)
{
    unsigned sums[NR_TYPE2_GROUPS] = {0};
    uint8_t rows = (uint8_t)(2 * layout->beams[0][0]);
    struct nr_type2_part1 part1 = {
        .rank = rank, .trps = (uint8_t)type2_all_trps(layout), .nonzero = {rows, rows}};
    if (!nr_type2_has_groups(layout->kind))
        raise_sums(layout, &part1, sums);
    else
        for (; part1.combination < layout->combination_count; part1.combination++) {
            unsigned most = nr_type2_shape(layout, &part1).max_k_nz;
            const unsigned counts[] = {rank, most - 1, most};
            for (unsigned i = 0; i < COUNT_OF(counts); i++) {
                part1.k_nz = (uint16_t)counts[i];
                if (counts[i] >= rank && counts[i] <= most)
                    raise_sums(layout, &part1, sums);
            }
        }
    for (unsigned level = 0; level < NR_TYPE2_GROUPS; level++)
        layout->worst_bits[rank - 1][level] = (uint16_t)(sums[level] - (level > 0 ? sums[level - 1] : 0));
}

bool nr_type2_compile(const struct nr_type2_config *config, const struct nr_type2_band *band,
                      struct nr_type2_layout *layout, struct error *error)
{
    memset(layout, 0, sizeof(*layout));
    layout->kind = config->kind;
    layout->basis = (uint8_t)kinds[config->kind].basis;
    layout->n4 = 1;
    struct type2_frequency_share share;
    if (!compile_resources(config, layout, error) || !compile_ranks(config, layout, error) ||
        !nr_type2_compile_combinations(config, layout, &share, error) ||
        !compile_basis(config, layout, error) || !compile_band(config, band, &share, layout, error) ||
        !compile_family(config, layout, error))
        return refuse_in(error, "codebook %s", nr_type2_name(config->kind));
    size_part1(layout);
    for (unsigned rank = 1; rank <= NR_TYPE2_MAX_RANK; rank++)
        if (layout->ranks >> (rank - 1) & 1)
            size_worst(layout, (uint8_t)rank);
    return true;
}
