/* BLER curves: the SINR that each MCS needs, and the SINR that each CQI stands for. */
#ifndef ADAPT_CURVES_H
#define ADAPT_CURVES_H

#include <math.h>
#include <stddef.h>

#include "adapt/numeric.h"
#include "nr/mcs/cqi.h"
#include "shm/layout/estimate.h"

_Static_assert((int)ADAPT_TABLE_QAM256 == NR_MCS_QAM256 &&
                   (int)ADAPT_TABLE_QAM64_LOW_SE == NR_MCS_QAM64_LOW_SE &&
                   (int)ADAPT_TABLE_QAM1024 == NR_MCS_QAM1024 && ADAPT_MAX_MCS == NR_MCS_INDICES,
               "NR's MCS tables have one numbering");

/* "qam64", "qam256", "qam64LowSE", "qam1024" or "lte". */
const char *adapt_table_name(enum adapt_table table);

/* How many indices, from 0, have a code rate. */
unsigned adapt_table_count(enum adapt_table table);

/* Bits per resource element and layer, of an MCS below that count. */
float adapt_efficiency(enum adapt_table table, unsigned mcs);

/* The layers of a codeword, and the codewords of a rank: TS 38.211 Table 7.3.1.3-1, and TS 36.211 §6.3.3.2 */
static inline unsigned adapt_layers(enum adapt_table table, unsigned rank, unsigned codeword)
{
    return table == ADAPT_TABLE_LTE && rank > 1 ? (rank + codeword) / 2 : nr_codeword_layers(rank, codeword);
}

static inline unsigned adapt_codewords(enum adapt_table table, unsigned rank)
{
    return rank > (table == ADAPT_TABLE_LTE ? 1U : 4U) ? 2 : 1;
}

/* From the formula of docs/link-adaptation.md. */
void adapt_thresholds_default(enum adapt_table table, struct adapt_thresholds *thresholds);

/* Needs a threshold from -15 to 45 dB for each MCS of the table; sinr10_db above sinr50_db by 0.01 to 5 dB;
 * and no MCS more than 1 dB below one of a lower index. */
bool adapt_thresholds_check(enum adapt_table table, const struct adapt_thresholds *thresholds,
                            struct error *error);

#define ADAPT_OPEN_CQI_DB 6.0F /* how wide CQI 0 and CQI 15, which have an open end, are taken to be */

/* Lookup tables cover SINRs of -16 to 48 dB, and their variances in quarter octaves up to 64 dB^2. */
#define ADAPT_STEPS_PER_DB 8
#define ADAPT_LOWEST_DB (-16)
#define ADAPT_STEPS 512
#define ADAPT_VARIANCE_ROWS 40

/* An element of a lookup table: an MCS in the low bits, and above them its expected goodput per layer. So the
 * larger of two picks is the better. */
typedef uint16_t adapt_pick;
#define ADAPT_GOODPUT_UNITS 200 /* in one bit per resource element */

/* One table's thresholds, compiled. Only adapt/ reads the members. */
struct adapt_curve {
    unsigned count;
    float efficiency[NR_MCS_INDICES];
    float sinr50_db[NR_MCS_INDICES];
    float variance[NR_MCS_INDICES];              /* BLER = Q((SINR - half_db) / sqrt(variance)) */
    float cqi_db[NR_CQI_TABLES][NR_CQI_INDICES]; /* the lowest SINR at which each CQI is reported */
    uint8_t cqi_at[NR_CQI_TABLES][ADAPT_STEPS];
    adapt_pick threshold_at[ADAPT_STEPS];                 /* the best MCS with a BLER of at most 10% */
    adapt_pick best_at[ADAPT_VARIANCE_ROWS][ADAPT_STEPS]; /* the MCS of highest expected goodput */
};

/* The index of an SINR in the lookup tables. */
static inline size_t adapt_sinr_step(float sinr_db)
{
    long step = lrintf(sinr_db * ADAPT_STEPS_PER_DB - (ADAPT_LOWEST_DB * ADAPT_STEPS_PER_DB + 0.5F));
    if (__builtin_expect((unsigned long)step >= ADAPT_STEPS, 0))
        return sinr_db > 0 ? ADAPT_STEPS - 1 : 0;
    return (size_t)step;
}

/* Rows are a quarter octave apart: the row of a variance is the exponent and the top two mantissa bits of the
 * float, after adding ADAPT_FINEST_VARIANCE. */
#define ADAPT_FINEST_VARIANCE 0.0625F
#define ADAPT_VARIANCE_ROW_SHIFT 21

union adapt_float_bits {
    float value;
    uint32_t bits;
};

static inline unsigned adapt_variance_row(float variance)
{
    union adapt_float_bits lowest = {ADAPT_FINEST_VARIANCE};
    union adapt_float_bits given = {adapt_clamp(variance + ADAPT_FINEST_VARIANCE, ADAPT_FINEST_VARIANCE, 63)};
    return (given.bits - lowest.bits) >> ADAPT_VARIANCE_ROW_SHIFT;
}

/* The variance in the middle of a row. */
static inline float adapt_row_variance(unsigned row)
{
    union adapt_float_bits middle = {ADAPT_FINEST_VARIANCE};
    middle.bits += (2 * row + 1) << (ADAPT_VARIANCE_ROW_SHIFT - 1);
    return middle.value - ADAPT_FINEST_VARIANCE;
}

static inline adapt_pick adapt_pick_of(unsigned mcs, float goodput)
{
    return (adapt_pick)((unsigned)(int)(goodput * ADAPT_GOODPUT_UNITS) * NR_MCS_INDICES + mcs);
}

static inline uint8_t adapt_pick_mcs(unsigned pick)
{
    return pick % NR_MCS_INDICES;
}

static inline unsigned adapt_pick_goodput(unsigned pick)
{
    return pick / NR_MCS_INDICES;
}

/* The expected BLER at an SINR that is known up to `variance`. */
static inline float adapt_curve_bler(const struct adapt_curve *curve, unsigned mcs, float sinr_db,
                                     float variance)
{
    return erfcf((sinr_db - curve->sinr50_db[mcs]) / sqrtf(2 * (variance + curve->variance[mcs]))) / 2;
}

/* Pointer-free, and shared by all UEs: about 300 KB, and milliseconds to compile. */
struct adapt_curves {
    struct adapt_curve tables[ADAPT_TABLES];
};

/* Compiles the default thresholds of every table. */
void adapt_curves_init(struct adapt_curves *curves);

/* Checks one table's thresholds and compiles them in. A refusal changes nothing. */
bool adapt_curves_set(struct adapt_curves *curves, enum adapt_table table,
                      const struct adapt_thresholds *thresholds, struct error *error);

/* The BLER of an MCS below adapt_table_count at a known SINR. */
float adapt_bler(const struct adapt_curves *curves, enum adapt_table table, unsigned mcs, float sinr_db);

/* The CQI that a receiver with these curves reports at an SINR. */
uint8_t adapt_cqi(const struct adapt_curves *curves, enum nr_cqi_table table, float sinr_db);

#endif
