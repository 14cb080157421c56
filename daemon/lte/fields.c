#include "lte/fields.h"

#include "base/bits.h"
#include "base/macros.h"
#include "lte/band.h"

/* With 8 ports, by rank: TS 36.212 Tables 5.2.3.3.1-2A, 5.2.3.3.1-2B, 5.2.3.3.2-2B and 5.2.3.3.2-3B. */
static const uint8_t i1_bits[LTE_TYPES][LTE_MAX_RANK] = {
    [LTE_TYPE_2A] = {4, 4, 2, 2, 2, 2, 2, 0},
    [LTE_TYPE_2C] = {3, 3, 1, 1, 2, 2, 2, 0},
};
static const uint8_t i2_bits[LTE_TYPES][LTE_MAX_RANK] = {
    [LTE_TYPE_1A] = {4, 2, 2, 2},
    [LTE_TYPE_2B] = {4, 4, 4, 3},
    [LTE_TYPE_2C] = {1, 1, 3, 3},
};

/* TS 36.213 Table 7.2.2-1E: the first value of each rank, and then the first reserved one. */
static const uint8_t joint_starts[LTE_MAX_RANK + 1] = {0, 8, 16, 18, 20, 22, 24, 26, 27};

unsigned lte_rank(const struct lte_state *state)
{
    return MIN(MAX(state->rank, 1), LTE_MAX_RANK);
}

/* TS 36.212 Tables 5.2.3.3.1-3, 5.2.3.3.1-3A and 5.2.3.3.2-4A */
static uint8_t ri_bits(const struct lte_schedule *schedule, enum lte_type type)
{
    if (type == LTE_TYPE_5)
        return schedule->layers <= 2 ? 4 : 5;
    return (uint8_t)ceil_log2(MIN(MAX(schedule->layers, 2), LTE_MAX_RANK));
}

struct lte_fields lte_widths(const struct lte_csi_state *csi_state, enum lte_type type)
{
    const struct lte_schedule *schedule = &csi_state->schedule;
    unsigned rank = lte_rank(&csi_state->state);
    struct lte_fields widths = {0};
    if (lte_type_has_ri(type)) {
        widths.of[LTE_FIELD_RI] = ri_bits(schedule, type);
        widths.of[LTE_FIELD_PTI] = type == LTE_TYPE_6;
        return widths;
    }
    /* Without PMI one CQI serves both codewords. */
    bool has_pmi = schedule->mode == LTE_MODE_1_1 || schedule->mode == LTE_MODE_2_1;
    if (type != LTE_TYPE_2A) {
        widths.of[LTE_FIELD_CQI] = 4;
        widths.of[LTE_FIELD_SPATIAL] = has_pmi && rank > 1 ? 3 : 0;
    }
    if (type == LTE_TYPE_2)
        widths.of[LTE_FIELD_PMI] = schedule->ports > 2 ? 4 : 1 + (rank == 1);
    widths.of[LTE_FIELD_I1] = i1_bits[type][rank - 1];
    widths.of[LTE_FIELD_I2] = i2_bits[type][rank - 1];
    if (type == LTE_TYPE_1 || type == LTE_TYPE_1A)
        widths.of[LTE_FIELD_LABEL] = lte_band_of(schedule->prbs).label_bits;
    return widths;
}

/* TS 36.213 Table 7.2.2-1D */
static unsigned submode2_index(enum lte_field field, unsigned rank, unsigned value)
{
    if (field == LTE_FIELD_I1)
        return rank <= 4 ? 2 * value : value;
    if (rank == 3)
        return 4 * (value / 4) + value;
    return rank == 1 ? 2 * value : value;
}

/* TS 36.213 Table 7.2.2-1F */
static unsigned subband_i2(unsigned rank, unsigned value)
{
    if (rank == 3)
        return 8 * (value / 2) + value % 2 + 2;
    return rank == 1 ? value : 2 * value;
}

unsigned lte_codebook_index(enum lte_type type, enum lte_field field, unsigned rank, unsigned value)
{
    if (type == LTE_TYPE_2C)
        return submode2_index(field, rank, value);
    return type == LTE_TYPE_1A ? subband_i2(rank, value) : value;
}

struct lte_joint lte_joint_of(unsigned value)
{
    for (unsigned rank = 1; rank <= LTE_MAX_RANK; rank++)
        if (value < joint_starts[rank])
            return (struct lte_joint){(uint8_t)rank, (uint8_t)(2 * (value - joint_starts[rank - 1]))};
    return (struct lte_joint){0, 0};
}

unsigned lte_joint_value(unsigned rank, unsigned i1)
{
    return MIN(joint_starts[rank - 1] + i1 / 2, joint_starts[rank] - 1U);
}
