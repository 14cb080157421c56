#include "adapt/curves.h"

#include <math.h>

#include "adapt/scale.h"
#include "base/macros.h"
#include "lte/mcs.h"

#define CODING_GAP_DB 1.0F
#define SHAPING_LOSS_DB 1.53F /* of a uniform square constellation, at high efficiency */
#define WATERFALL_SIGMA_DB 0.25F
#define SIGMAS_AT_10_PERCENT 1.2816F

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
        float half = thresholds->sinr50_db[mcs];
        float width = thresholds->sinr10_db[mcs] - half;
        if (!(half >= -30 && half <= 50))
            return refuse(error, "BLER curves of %s: MCS %u: sinr50_db is %g, must be -30 to 50", name, mcs,
                          half);
        if (!(width >= 0.009F && width <= 5))
            return refuse(error, "BLER curves of %s: MCS %u: sinr10_db is %g, must be 0.01 to 5 dB above %g",
                          name, mcs, thresholds->sinr10_db[mcs], half);
        if (half < highest - 1)
            return refuse(error,
                          "BLER curves of %s: MCS %u: sinr50_db is %g, over 1 dB below a lower MCS's %g",
                          name, mcs, half, highest);
        highest = MAX(highest, half);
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

/* Gives `value` to the step that holds `from_db`, and to all above it. */
static void fill_from(uint8_t lookup[ADAPT_STEPS], float from_db, unsigned value)
{
    for (unsigned step = adapt_step(from_db); step < ADAPT_STEPS; step++)
        lookup[step] = (uint8_t)value;
}

static void compile_cqis(struct adapt_curve *curve, const struct adapt_thresholds *thresholds,
                         enum nr_cqi_table table)
{
    float *edges = curve->cqi_db[table];
    for (unsigned cqi = 1; cqi < NR_CQI_INDICES; cqi++) {
        edges[cqi] = sinr10_at(curve, thresholds, nr_efficiency(nr_cqi(table, cqi)));
        if (cqi > 1)
            edges[cqi] = MAX(edges[cqi], edges[cqi - 1] + 1.0F / ADAPT_STEPS_PER_DB);
        fill_from(curve->cqi_at[table], edges[cqi], cqi);
    }
    edges[0] = edges[1] - ADAPT_OPEN_CQI_DB;
}

static void compile(struct adapt_curve *curve, enum adapt_table table,
                    const struct adapt_thresholds *thresholds)
{
    *curve = (struct adapt_curve){.count = thresholds->count};
    float best = 0;
    for (unsigned mcs = 0; mcs < curve->count; mcs++) {
        float sigma = (thresholds->sinr10_db[mcs] - thresholds->sinr50_db[mcs]) / SIGMAS_AT_10_PERCENT;
        curve->efficiency[mcs] = adapt_efficiency(table, mcs);
        curve->half_db[mcs] = thresholds->sinr50_db[mcs];
        curve->variance[mcs] = sigma * sigma;
        if (curve->efficiency[mcs] > best) {
            best = curve->worth[mcs] = curve->efficiency[mcs];
            fill_from(curve->mcs_at, thresholds->sinr10_db[mcs], mcs);
        }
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
    return curves->tables[nr_cqi_mcs_table(table)].cqi_at[table][adapt_step(sinr_db)];
}
