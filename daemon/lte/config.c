#include "lte/config.h"

#include "base/macros.h"
#include "lte/band.h"
#include "lte/occasion.h"

enum {
    TDD_CONFIGS = 7,
    MAX_PUCCH_RESOURCE = 1184,
    RI_OFFSETS = 161, /* per value of M_RI in TS 36.213 Table 7.2.2-1B */
    RI_FACTORS = 6,
    FDD_UPLINK = 0x3ff,
};

/* `period` indices from `first` stand for that period, with offsets from 0. */
struct index_run {
    uint16_t first, period;
};

/* TS 36.213 Tables 7.2.2-1A and 7.2.2-1C */
static const struct index_run fdd_runs[] = {{0, 2},     {2, 5},    {7, 10},   {17, 20},   {37, 40},  {77, 80},
                                            {157, 160}, {318, 32}, {350, 64}, {414, 128}, {542, 60}, {0, 0}};
static const struct index_run tdd_runs[] = {{0, 1},   {1, 5},     {6, 10},   {16, 20}, {36, 40},
                                            {76, 80}, {156, 160}, {316, 60}, {0, 0}};

/* The uplink subframes of TS 36.211 Table 4.2-2, and the short periods that TS 36.213 §7.2.2 allows. */
static const struct {
    uint16_t uplink;
    bool period_1, period_5;
} tdd_configs[TDD_CONFIGS] = {
    {0x39c, true, true},  {0x18c, true, true},   {0x084, false, true}, {0x01c, true, false},
    {0x00c, true, false}, {0x004, false, false}, {0x19c, true, true},
};

const char *lte_mode_name(enum lte_mode mode)
{
    static const char *const names[] = {"none", "1-0", "1-1", "2-0", "2-1"};
    return names[(unsigned)mode < COUNT_OF(names) ? mode : LTE_MODE_NONE];
}

bool lte_check_cell(const struct lte_context *context, struct error *error)
{
    if (context->prbs < LTE_MIN_PRBS || context->prbs > LTE_MAX_PRBS)
        return refuse(error, "an LTE carrier has %d to %d PRBs, not %u", LTE_MIN_PRBS, LTE_MAX_PRBS,
                      context->prbs);
    if (context->tdd && context->tdd_config >= TDD_CONFIGS)
        return refuse(error, "the TDD UL/DL configuration is 0 to 6, not %u", context->tdd_config);
    return true;
}

static bool is_antenna_count(uint32_t count)
{
    return count == 1 || count == 2 || count == 4 || count == 8;
}

static unsigned layers_of(const struct lte_context *context)
{
    return context->layers ? MIN(context->layers, context->ports) : context->ports;
}

/* TS 36.213 §7.2.4 */
static bool reports_pmi(const struct lte_context *context)
{
    if (context->tm >= 8)
        return !context->without_pmi && (context->tm == 8 || context->ports > 1);
    return context->tm >= 4 && context->tm <= 6;
}

/* TS 36.213 §7.2 */
static bool reports_ri(const struct lte_context *context)
{
    return context->tm == 3 || context->tm == 4 || (context->tm >= 8 && reports_pmi(context));
}

static bool check_antennas(const struct lte_context *context, struct error *error)
{
    if (context->tm < 1 || context->tm > 9)
        return refuse(error, "the transmission mode is 1 to 9, not %u", context->tm);
    if (!is_antenna_count(context->ports))
        return refuse(error, "there are 1, 2, 4 or 8 ports, not %u", context->ports);
    if (context->layers && !is_antenna_count(context->layers))
        return refuse(error, "a UE has at most 1, 2, 4 or 8 layers, not %u", context->layers);
    if (context->ports == 8 && context->tm != 9)
        return refuse(error, "8 ports need transmission mode 9, not %u", context->tm);
    if (context->ports == 1 && (reports_pmi(context) || reports_ri(context)))
        return refuse(error, "transmission mode %u reports PMI or RI, which needs 2 or 4 ports, not 1",
                      context->tm);
    if (context->without_pmi && context->tm < 8)
        return refuse(error, "only transmission modes 8 and 9 can go without pmi-RI-Report, not %u",
                      context->tm);
    unsigned highest = reports_ri(context) ? layers_of(context) : 1;
    if (context->first_rank > highest)
        return refuse(error, "the lowest allowed rank, %u, is above the highest that can be reported, %u",
                      context->first_rank, highest);
    return true;
}

static bool set_subbands(struct lte_schedule *schedule, const struct lte_config *config, struct error *error)
{
    if (!lte_band_of(schedule->prbs).parts)
        return refuse(error, "subbandCQI needs more than 7 PRBs, and the carrier has %u (TS 36.213 §7.2.2)",
                      schedule->prbs);
    if (config->cycles < 1 || config->cycles > 4)
        return refuse(error, "subbandCQI: k is 1 to 4, not %u", config->cycles);
    schedule->cycles = config->cycles;
    if (!lte_has_pti(schedule))
        return true;
    schedule->first_pmi_factor = config->first_pmi_factor;
    return config->first_pmi_factor == 2 || config->first_pmi_factor == 4 ||
           refuse(error, "subbandCQI: periodicityFactor is 2 or 4, not %u", config->first_pmi_factor);
}

static bool set_mode(struct lte_schedule *schedule, const struct lte_config *config, bool pmi,
                     struct error *error)
{
    schedule->mode = (uint8_t)((config->subband ? LTE_MODE_2_0 : LTE_MODE_1_0) + pmi);
    if (config->subband)
        return set_subbands(schedule, config, error);
    if (!pmi || schedule->ports != 8)
        return true;
    schedule->submode = config->submode;
    return config->submode == 1 || config->submode == 2 ||
           refuse(error, "widebandCQI with 8 ports needs csi-ReportMode-r10: the submodes' reports differ");
}

static bool set_period(struct lte_schedule *schedule, unsigned index, const struct lte_context *context,
                       struct error *error)
{
    const struct index_run *run = context->tdd ? tdd_runs : fdd_runs;
    while (run->period && (index < run->first || index >= run->first + run->period))
        run++;
    if (!run->period)
        return refuse(error, "cqi-pmi-ConfigIndex %u is reserved in %s", index,
                      context->tdd ? "TDD (TS 36.213 Table 7.2.2-1C)" : "FDD (TS 36.213 Table 7.2.2-1A)");
    if (context->tdd && ((run->period == 1 && !tdd_configs[context->tdd_config].period_1) ||
                         (run->period == 5 && !tdd_configs[context->tdd_config].period_5)))
        return refuse(
            error,
            "cqi-pmi-ConfigIndex %u gives a period of %u, which TDD configuration %u does not allow "
            "(TS 36.213 §7.2.2)",
            index, run->period, context->tdd_config);
    schedule->period = run->period;
    schedule->offset = (uint16_t)(index - run->first);
    return true;
}

static bool set_ri(struct lte_schedule *schedule, const struct lte_config *config, bool reported,
                   struct error *error)
{
    if (!config->has_ri)
        return true;
    unsigned lead = config->ri_index % RI_OFFSETS;
    if (config->ri_index >= RI_OFFSETS * RI_FACTORS)
        return refuse(error, "ri-ConfigIndex %u is reserved (TS 36.213 Table 7.2.2-1B)", config->ri_index);
    if (lead >= schedule->period)
        return refuse(error,
                      "ri-ConfigIndex %u puts RI %u subframes before CQI, which must be less than the period "
                      "of %u (TS 36.213 §7.2.2)",
                      config->ri_index, lead, schedule->period);
    if (reported) {
        schedule->ri_period = lte_wideband_period(schedule) << config->ri_index / RI_OFFSETS;
        schedule->ri_lead = (uint8_t)lead;
    }
    return true;
}

/* Whether some subframe n with n mod period = offset is not uplink. */
static bool misses_uplink(const struct lte_schedule *schedule, uint32_t period, unsigned offset)
{
    for (unsigned turn = 0; turn < 10; turn++)
        if (!(schedule->uplink >> (offset + turn * period) % 10 & 1))
            return true;
    return false;
}

static void warn(const struct lte_schedule *schedule, const struct lte_config *config,
                 const struct warnings *warnings)
{
    if (schedule->period > 1 && misses_uplink(schedule, schedule->period, schedule->offset))
        warning(warnings,
                "cqi-pmi-ConfigIndex %u puts reports outside the uplink subframes: none comes there",
                config->cqi_pmi_index);
    if (schedule->ri_period && misses_uplink(schedule, schedule->ri_period,
                                             schedule->ri_period + schedule->offset - schedule->ri_lead))
        warning(warnings, "ri-ConfigIndex %u puts reports outside the uplink subframes: none comes there",
                config->ri_index);
    if (config->has_ri && !schedule->ri_period)
        warning(warnings, "ri-ConfigIndex %u is ignored: Mode %s in transmission mode %u has no RI",
                config->ri_index, lte_mode_name(schedule->mode), schedule->tm);
    if (!schedule->ri_lead && schedule->ri_period == lte_wideband_period(schedule))
        warning(warnings, "ri-ConfigIndex %u lets RI displace a wideband report in every cycle",
                config->ri_index);
    if (!config->has_ri && (lte_has_pti(schedule) || schedule->submode == 1))
        warning(warnings, "without ri-ConfigIndex no first PMI is reported, so every second PMI is unusable");
}

static bool set_reports(struct lte_schedule *schedule, const struct lte_config *config,
                        const struct lte_context *context, struct error *error)
{
    *schedule = (struct lte_schedule){
        .uplink = context->tdd ? tdd_configs[context->tdd_config].uplink : FDD_UPLINK,
        .pucch_resource = config->pucch_resource,
        .pucch_resource_p1 = config->has_p1 ? config->pucch_resource_p1 : 0,
        .has_p1 = config->has_p1,
        .prbs = (uint8_t)context->prbs,
        .ports = (uint8_t)context->ports,
        .tm = (uint8_t)context->tm,
        .layers = (uint8_t)layers_of(context),
        .first_rank = (uint8_t)MAX(context->first_rank, 1),
        .with_harq_ack = config->with_harq_ack,
        .masked = config->masked,
    };
    unsigned resource = MAX(schedule->pucch_resource, schedule->pucch_resource_p1);
    if (resource > MAX_PUCCH_RESOURCE)
        return refuse(error, "cqi-PUCCH-ResourceIndex is at most %d, not %u", MAX_PUCCH_RESOURCE, resource);
    return set_mode(schedule, config, reports_pmi(context), error) &&
           set_period(schedule, config->cqi_pmi_index, context, error) &&
           set_ri(schedule, config, reports_ri(context), error);
}

bool lte_compile(const struct lte_config *config, const struct lte_context *context,
                 struct lte_csi_state *csi_state, const struct warnings *warnings, struct error *error)
{
    struct lte_schedule schedule = {0};
    if (!lte_check_cell(context, error) || !check_antennas(context, error) ||
        (config->setup && !set_reports(&schedule, config, context, error)))
        return false;
    if (config->setup)
        warn(&schedule, config, warnings);
    /* The standard leaves the first PTI open; 1 gives the pattern of a UE that has none. */
    *csi_state = (struct lte_csi_state){schedule, {.rank = (uint8_t)MAX(context->first_rank, 1), .pti = 1}};
    return true;
}
