#include "adapt/curves.h"

#include <math.h>
#include <string.h>

#include "base/macros.h"
#include "lte/mcs.h"

#define CODING_GAP_DB 1.0F
#define SHAPING_LOSS_DB 1.53F /* of a uniform square constellation, at high efficiency */
#define WATERFALL_SIGMA_DB 0.25F
#define SIGMAS_AT_10_PERCENT 1.2816F

/* Even without a ceiling, an MCS must keep this margin, a BLER of 31%: retransmissions cost delay too. */
#define LEAST_MARGIN_SIGMAS 0.5F
/* The outcome of a bolder MCS teaches more, which is worth about this much of the margin. */
#define EXPLORATION_SIGMAS 0.1F
#define CERTAIN_SIGMAS 4.0F

const char *adapt_table_name(enum adapt_table table)
{
    return table == ADAPT_TABLE_LTE ? "lte" : nr_mcs_table_names[table];
}

unsigned adapt_table_count(enum adapt_table table)
{
    return table == ADAPT_TABLE_LTE ? LTE_MCS_COUNT : nr_mcs_count((enum nr_mcs_table)table);
}

float adapt_efficiency(enum adapt_table table, unsigned mcs)
{
    return table == ADAPT_TABLE_LTE ? lte_mcs(mcs).efficiency
                                    : nr_efficiency(nr_mcs((enum nr_mcs_table)table, mcs));
}

/* Shannon's bound, a practical code's distance from it, and the shaping loss, which grows with the
 * efficiency. */
static float formula_db(float efficiency)
{
    return 10 * log10f(exp2f(efficiency) - 1) + CODING_GAP_DB +
           SHAPING_LOSS_DB * (1 - exp2f(-efficiency / 2));
}

void adapt_thresholds_default(enum adapt_table table, struct adapt_thresholds *thresholds)
{
    *thresholds = (struct adapt_thresholds){.count = adapt_table_count(table)};
    for (unsigned mcs = 0; mcs < thresholds->count; mcs++) {
        thresholds->sinr50_db[mcs] = formula_db(adapt_efficiency(table, mcs));
        thresholds->sinr10_db[mcs] = thresholds->sinr50_db[mcs] + SIGMAS_AT_10_PERCENT * WATERFALL_SIGMA_DB;
    }
}

bool adapt_thresholds_check(enum adapt_table table, const struct adapt_thresholds *thresholds,
                            struct error *error)
{
    const char *name = adapt_table_name(table);
    if (thresholds->count != adapt_table_count(table))
        return refuse(error, "BLER curves of %s: %u MCSs, the table has %u", name, thresholds->count,
                      adapt_table_count(table));
    float highest = -INFINITY;
    for (unsigned mcs = 0; mcs < thresholds->count; mcs++) {
        float sinr50_db = thresholds->sinr50_db[mcs];
        float width = thresholds->sinr10_db[mcs] - sinr50_db;
        if (!(sinr50_db >= -15 && sinr50_db <= 45))
            return refuse(error, "BLER curves of %s: MCS %u: sinr50_db is %g, must be -15 to 45", name, mcs,
                          sinr50_db);
        if (!(width >= 0.009F && width <= 5))
            return refuse(error, "BLER curves of %s: MCS %u: sinr10_db is %g, must be 0.01 to 5 dB above %g",
                          name, mcs, thresholds->sinr10_db[mcs], sinr50_db);
        if (sinr50_db < highest - 1)
            return refuse(error,
                          "BLER curves of %s: MCS %u: sinr50_db is %g, over 1 dB below a lower MCS's %g",
                          name, mcs, sinr50_db, highest);
        highest = MAX(highest, sinr50_db);
    }
    return true;
}

/* The 10% point at any efficiency: the formula, bent to pass through the table's own points. */
static float sinr10_at(const struct adapt_curve *curve, const struct adapt_thresholds *thresholds,
                       float efficiency)
{
    unsigned above = 1;
    while (above < curve->count - 1 && curve->efficiency[above] < efficiency)
        above++;
    float low = curve->efficiency[above - 1];
    float high = curve->efficiency[above];
    float share = adapt_clamp((efficiency - low) / (high - low), 0, 1);
    return formula_db(efficiency) + (1 - share) * (thresholds->sinr10_db[above - 1] - formula_db(low)) +
           share * (thresholds->sinr10_db[above] - formula_db(high));
}

static void compile_cqis(struct adapt_curve *curve, const struct adapt_thresholds *thresholds,
                         enum nr_cqi_table table)
{
    float *edges = curve->cqi_db[table];
    for (unsigned cqi = 1; cqi < NR_CQI_INDICES; cqi++) {
        edges[cqi] = sinr10_at(curve, thresholds, nr_efficiency(nr_cqi(table, cqi)));
        if (cqi > 1)
            edges[cqi] = MAX(edges[cqi], edges[cqi - 1] + 1.0F / ADAPT_STEPS_PER_DB);
        size_t from = adapt_sinr_step(edges[cqi]);
        memset(&curve->cqi_at[table][from], (int)cqi, ADAPT_STEPS - from);
    }
    edges[0] = edges[1] - ADAPT_OPEN_CQI_DB;
}

/* The normal distribution function for z >= 0, within 2.5e-4: Abramowitz and Stegun 26.2.18. */
static float normal_below(float z)
{
    float p = 1 + z * (0.196854F + z * (0.115194F + z * (0.000344F + z * 0.019527F)));
    p *= p;
    return 1 - 0.5F / (p * p);
}

/* Enters an MCS wherever it beats those before it, up to where the next one is certain to arrive. */
static void enter_mcs(struct adapt_curve *curve, unsigned row, unsigned mcs, unsigned next)
{
    float variance = adapt_row_variance(row);
    float sigma = sqrtf(variance + curve->variance[mcs]);
    size_t first = mcs == 0 ? 0 : adapt_sinr_step(curve->sinr50_db[mcs] + LEAST_MARGIN_SIGMAS * sigma);
    size_t last = ADAPT_STEPS - 1;
    if (next < curve->count)
        last = adapt_sinr_step(curve->sinr50_db[next] +
                               CERTAIN_SIGMAS * sqrtf(variance + curve->variance[next]));
    for (size_t step = first; step <= last; step++) {
        float sinr_db = ADAPT_LOWEST_DB + ((float)step + 0.5F) / ADAPT_STEPS_PER_DB;
        float z = (sinr_db - curve->sinr50_db[mcs]) / sigma + EXPLORATION_SIGMAS;
        float success = z >= 0 ? normal_below(z) : 1 - normal_below(-z);
        adapt_pick pick = adapt_pick_of(mcs, success * curve->efficiency[mcs]);
        curve->best_at[row][step] = MAX(curve->best_at[row][step], pick);
    }
}

/* The next MCS that carries more: where the modulation changes, one may not. */
static unsigned next_higher(const struct adapt_curve *curve, unsigned mcs)
{
    unsigned next = mcs + 1;
    while (next < curve->count && curve->efficiency[next] <= curve->efficiency[mcs])
        next++;
    return next;
}

static void compile(struct adapt_curve *curve, enum adapt_table table,
                    const struct adapt_thresholds *thresholds)
{
    memset(curve, 0, sizeof *curve);
    curve->count = thresholds->count;
    for (unsigned mcs = 0; mcs < curve->count; mcs++) {
        float sigma = (thresholds->sinr10_db[mcs] - thresholds->sinr50_db[mcs]) / SIGMAS_AT_10_PERCENT;
        curve->efficiency[mcs] = adapt_efficiency(table, mcs);
        curve->sinr50_db[mcs] = thresholds->sinr50_db[mcs];
        curve->variance[mcs] = sigma * sigma;
    }
    for (unsigned mcs = 0; mcs < curve->count; mcs = next_higher(curve, mcs)) {
        for (size_t step = adapt_sinr_step(thresholds->sinr10_db[mcs]); step < ADAPT_STEPS; step++)
            curve->threshold_at[step] = adapt_pick_of(mcs, curve->efficiency[mcs]);
        for (unsigned row = 0; row < ADAPT_VARIANCE_ROWS; row++)
            enter_mcs(curve, row, mcs, next_higher(curve, mcs));
    }
    for (unsigned cqi_table = 0; cqi_table < NR_CQI_TABLES; cqi_table++)
        compile_cqis(curve, thresholds, cqi_table);
}

void adapt_curves_init(struct adapt_curves *curves)
{
    for (unsigned table = 0; table < ADAPT_TABLES; table++) {
        struct adapt_thresholds thresholds;
        adapt_thresholds_default(table, &thresholds);
        compile(&curves->tables[table], table, &thresholds);
    }
}

bool adapt_curves_set(struct adapt_curves *curves, enum adapt_table table,
                      const struct adapt_thresholds *thresholds, struct error *error)
{
    if (!adapt_thresholds_check(table, thresholds, error))
        return false;
    compile(&curves->tables[table], table, thresholds);
    return true;
}

float adapt_bler(const struct adapt_curves *curves, enum adapt_table table, unsigned mcs, float sinr_db)
{
    const struct adapt_curve *curve = &curves->tables[table];
    return adapt_curve_bler(curve, mcs, sinr_db, 0);
}

uint8_t adapt_cqi(const struct adapt_curves *curves, enum nr_cqi_table table, float sinr_db)
{
    return curves->tables[nr_cqi_mcs_table(table)].cqi_at[table][adapt_sinr_step(sinr_db)];
}
