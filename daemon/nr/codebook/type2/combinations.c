#include "nr/codebook/type2/combinations.h"

#include <string.h>

#include "base/macros.h"
#include "nr/codebook/type2/shape.h"

struct parameters {
    uint8_t size; /* L, or alpha in quarters; 0 where each TRP has its own */
    struct type2_frequency_share share;
    uint8_t beta_quarters;
};

/* Table 5.2.2.2.5-1; its first six rows are Table 5.2.2.2.6-1 */
static const struct parameters r16[] = {
    {2, {{4, 2}, 0}, 1}, {2, {{4, 2}, 0}, 2}, {4, {{4, 2}, 0}, 1}, {4, {{4, 2}, 0}, 2},
    {4, {{4, 4}, 0}, 3}, {4, {{8, 4}, 0}, 2}, {6, {{4, 0}, 0}, 2}, {6, {{4, 0}, 0}, 3},
};

/* Table 5.2.2.2.7-1 */
static const struct parameters r17[] = {
    {3, {.m = 1}, 2}, {4, {.m = 1}, 2}, {4, {.m = 1}, 3}, {4, {.m = 1}, 4},
    {2, {.m = 2}, 2}, {3, {.m = 2}, 2}, {4, {.m = 2}, 2}, {4, {.m = 2}, 3},
};

/* Table 5.2.2.2.8-2 */
static const struct parameters cjt[] = {
    {0, {{2, 1}, 0}, 1}, {0, {{2, 1}, 0}, 2}, {0, {{4, 2}, 0}, 1}, {0, {{4, 2}, 0}, 2},
    {0, {{4, 4}, 0}, 3}, {0, {{8, 4}, 0}, 2}, {0, {{8, 8}, 0}, 2},
};

/* Table 5.2.2.2.9-2 */
static const struct parameters cjt_ps[] = {
    {0, {.m = 1}, 2}, {0, {.m = 1}, 3}, {0, {.m = 1}, 4}, {0, {.m = 2}, 2}, {0, {.m = 2}, 3},
};

/* Table 5.2.2.2.10-1 */
static const struct parameters doppler[] = {
    {2, {{2, 1}, 0}, 1}, {2, {{4, 2}, 0}, 2}, {4, {{4, 2}, 0}, 1}, {4, {{4, 4}, 0}, 1}, {4, {{4, 4}, 0}, 2},
    {4, {{4, 4}, 0}, 3}, {4, {{8, 4}, 0}, 2}, {6, {{4, 0}, 0}, 2}, {6, {{4, 0}, 0}, 3},
};

enum {
    MAX_TRP_ROWS = 8
};

/* [TRPs - 1][value - 1] */
typedef struct trp_row {
    uint8_t sizes[NR_TYPE2_MAX_TRPS];
    char partners[7]; /* the paramCombinations that it goes with, as digits; none if there is no such row */
} trp_table[NR_TYPE2_MAX_TRPS][MAX_TRP_ROWS];

/* clang-format off */

/* Tables 5.2.2.2.8-1 and -3 */
static const trp_table cjt_beams = {
    {{{2}, "34"}, {{4}, "3456"}, {{6}, "45"}},
    {{{2, 2}, "1"}, {{2, 4}, "1"}, {{4, 2}, "1"}, {{4, 4}, "247"}},
    {{{2, 2, 2}, "12"}, {{2, 2, 4}, "12"}, {{2, 4, 2}, "12"}, {{4, 2, 2}, "12"}, {{4, 4, 4}, "123457"}},
    {{{2, 2, 2, 2}, "1"}, {{2, 2, 2, 4}, "1"}, {{2, 2, 4, 4}, "45"}, {{4, 4, 4, 4}, "245"}},
};

/* Tables 5.2.2.2.9-1 and -3 */
static const trp_table cjt_alphas = {
    {{{2}, "4"}, {{3}, "14"}, {{4}, "12345"}},
    {{{2, 2}, "14"}, {{2, 4}, "1"}, {{4, 2}, "1"}, {{3, 3}, "2"}, {{4, 4}, "24"}},
    {{{2, 2, 2}, "14"}, {{2, 2, 3}, "1"}, {{2, 3, 2}, "1"}, {{3, 2, 2}, "1"},
     {{2, 2, 4}, "24"}, {{2, 4, 2}, "24"}, {{4, 2, 2}, "24"}, {{4, 4, 4}, "25"}},
    {{{2, 2, 2, 2}, "1"}, {{2, 2, 2, 4}, "1"}, {{2, 2, 4, 4}, "234"}, {{4, 4, 4, 4}, "3"}},
};

/* clang-format on */

static const struct table {
    const char *member;
    const struct parameters *rows;
    unsigned count;
    const char *trp_member;
    const trp_table *trp_rows;
} tables[NR_TYPE2_KINDS] = {
    [NR_TYPE2_R16] = {"paramCombination-r16", r16, COUNT_OF(r16), NULL, NULL},
    [NR_TYPE2_R16_PS] = {"paramCombination-r16", r16, 6, NULL, NULL},
    [NR_TYPE2_R17_PS] = {"paramCombination-r17", r17, COUNT_OF(r17), NULL, NULL},
    [NR_TYPE2_CJT] = {"paramCombination-CJT-r18", cjt, COUNT_OF(cjt), "paramCombination-CJT-L-r18",
                      &cjt_beams},
    [NR_TYPE2_CJT_PS] = {"paramCombination-CJT-PS-r18", cjt_ps, COUNT_OF(cjt_ps),
                         "paramCombination-CJT-PS-alpha-r18", &cjt_alphas},
    [NR_TYPE2_DOPPLER] = {"paramCombination-Doppler-r18", doppler, COUNT_OF(doppler), NULL, NULL},
    [NR_TYPE2_DOPPLER_PS] = {"paramCombinationDoppler-PS-r18", r17, COUNT_OF(r17), NULL, NULL},
};

bool nr_type2_has_one_frequency(const struct nr_type2_config *config)
{
    const struct table *table = &tables[config->kind];
    unsigned value = config->param_combination;
    return value >= 1 && value <= table->count && table->rows[value - 1].share.m == 1;
}

/* The clauses list barred combinations by number; these two functions hold the rules behind the lists. */
static bool compile_beams(const struct nr_type2_config *config, const struct nr_type2_layout *layout,
                          const uint8_t sizes[], uint8_t beams[], struct error *error)
{
    for (unsigned trp = 0; trp < layout->trps; trp++) {
        beams[trp] = sizes[trp];
        if (2 * beams[trp] > layout->ports)
            return refuse(error, "%u beams need more than the resource's %u ports", beams[trp],
                          layout->ports);
        if (beams[trp] < TYPE2_MAX_DFT_BEAMS)
            continue;
        if (layout->ports < 32)
            return refuse(error, "6 beams need 32 ports, but the resource has %u", layout->ports);
        if (layout->ranks > 3)
            return refuse(error, "6 beams need an RI-Restriction that bars ranks 3 and 4");
        if (config->r == 2)
            return refuse(error, "6 beams need numberOfPMI-SubbandsPerCQI-Subband 1, but it is 2");
    }
    return true;
}

static bool compile_ports(const struct nr_type2_layout *layout, unsigned m, const uint8_t alpha_quarters[],
                          uint8_t beams[], struct error *error)
{
    bool all_ports = true;
    for (unsigned trp = 0; trp < layout->trps; trp++) {
        unsigned eighths = alpha_quarters[trp] * layout->ports;
        if (eighths % 8 != 0)
            return refuse(error, "alpha 3/4 does not divide the resource's %u ports into pairs",
                          layout->ports);
        beams[trp] = (uint8_t)(eighths / 8);
        if (beams[trp] == 1 && layout->ranks > 3)
            return refuse(error, "alpha 1/2 on 4 ports needs an RI-Restriction that bars ranks 3 and 4");
        all_ports &= alpha_quarters[trp] == 4;
    }
    if (all_ports && m == 2 && layout->ports == 32)
        return refuse(error, "alpha 1 with M = 2 is not allowed on 32 ports");
    return true;
}

static bool compile_sizes(const struct nr_type2_config *config, struct nr_type2_layout *layout, unsigned m,
                          const uint8_t sizes[], struct error *error)
{
    uint8_t *beams = layout->beams[layout->combination_count++];
    return layout->basis == TYPE2_FREE_PORTS ? compile_ports(layout, m, sizes, beams, error)
                                             : compile_beams(config, layout, sizes, beams, error);
}

static bool compile_trp_rows(const struct nr_type2_config *config, const struct table *table,
                             struct nr_type2_layout *layout, unsigned m, struct error *error)
{
    unsigned count = config->combination_count;
    if (count != 1 && count != 2 && count != 4)
        return refuse(error, "%s has %u entries, but must have 1, 2 or 4", table->trp_member, count);
    for (unsigned i = 0; i < count; i++) {
        unsigned value = config->combinations[i];
        const struct trp_row *rows = (*table->trp_rows)[layout->trps - 1];
        if (value < 1 || value > MAX_TRP_ROWS || rows[value - 1].sizes[0] == 0)
            return refuse(error, "%s %u does not exist for %u CSI-RS resources", table->trp_member, value,
                          layout->trps);
        if (strchr(rows[value - 1].partners, '0' + config->param_combination) == NULL)
            return refuse(error, "%s %u for %u CSI-RS resources cannot be combined with %s %u",
                          table->trp_member, value, layout->trps, table->member, config->param_combination);
        if (!compile_sizes(config, layout, m, rows[value - 1].sizes, error))
            return refuse_in(error, "%s %u", table->trp_member, value);
    }
    return true;
}

bool nr_type2_compile_combinations(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                                   struct type2_frequency_share *share, struct error *error)
{
    if (!nr_type2_has_groups(config->kind)) {
        if (config->beams < 2 || config->beams > 4)
            return refuse(error, "numberOfBeams is %u, but must be 2, 3 or 4", config->beams);
        *share = (struct type2_frequency_share){.m = 1};
        const uint8_t sizes[NR_TYPE2_MAX_TRPS] = {config->beams};
        return compile_sizes(config, layout, 1, sizes, error) || refuse_in(error, "numberOfBeams");
    }
    const struct table *table = &tables[config->kind];
    unsigned value = config->param_combination;
    if (value < 1 || value > table->count)
        return refuse(error, "%s is %u, but this codebook has 1 to %u", table->member, value, table->count);
    const struct parameters *row = &table->rows[value - 1];
    *share = row->share;
    layout->beta_quarters = row->beta_quarters;
    if (table->trp_rows != NULL)
        return compile_trp_rows(config, table, layout, share->m, error);
    const uint8_t sizes[NR_TYPE2_MAX_TRPS] = {row->size};
    return compile_sizes(config, layout, share->m, sizes, error) ||
           refuse_in(error, "%s %u", table->member, value);
}
