#include "nr/uci/sizing.h"

#include "base/bits.h"
#include "base/macros.h"
#include "nr/mcs/tbs.h"

/* The bits that have to get through. Part 2 lies between the two bounds. */
struct demand {
    uint32_t part1, least, most;
};

static struct demand demand_of(const struct nr_size_table *reports, size_t count,
                               const struct nr_sizing *sizing)
{
    unsigned rank = sizing->rank <= NR_SIZE_RANKS ? sizing->rank : 0;
    struct demand demand = {0};
    for (size_t n = 0; n < count; n++) {
        const struct nr_size_table *table = &reports[n];
        size_t group = sizing->level <= 2 * n ? 0 : MIN(sizing->level - 2 * n, 2);
        uint32_t most = table->part2_bits[rank][group];
        uint32_t least = table->exact ? most : 0;
        for (unsigned other = 1; rank == 0 && other <= NR_SIZE_RANKS; other++)
            least = MIN(least, table->part2_bits[other][group]);
        demand.part1 += table->part1_bits;
        demand.least += least;
        demand.most += most;
    }
    return demand;
}

static bool meets(const struct nr_pusch *grant, const struct demand *demand)
{
    if (demand->part1 > NR_UCI_MAX_BITS || demand->most > NR_UCI_MAX_BITS)
        return false;
    struct nr_part2_capacity capacity = nr_pusch_part2_capacity(grant, demand->part1);
    if (capacity.csi1_starved || !nr_part2_fits(&capacity, demand->most, demand->most))
        return false;
    /* A short Part 2 has its own beta offset, so it can need more than a longer one. */
    uint32_t small = MIN(demand->most, NR_UCI_SMALL_BITS);
    return demand->least > NR_UCI_SMALL_BITS || nr_part2_fits(&capacity, small, small);
}

bool nr_pusch_keeps(const struct nr_pusch *grant, const struct nr_size_table *reports, size_t count,
                    const struct nr_sizing *sizing)
{
    struct demand demand = demand_of(reports, count, sizing);
    return meets(grant, &demand);
}

/* TS 38.211 §6.3.1.4 */
static bool suits_transform(unsigned prbs)
{
    for (unsigned factor = 2; factor <= 5; factor++)
        while (prbs % factor == 0)
            prbs /= factor;
    return prbs == 1;
}

/* TS 38.214 §6.1.4.2 is §5.1.3.2, except that a block over N slots has N times the elements: that is, the
 * block of N times the layers. */
static uint32_t tbs_of(const struct nr_pusch *grant, const struct nr_sizing *sizing)
{
    struct nr_allocation allocation = {grant->prbs, grant->symbols.count, sizing->dmrs_res, sizing->overhead};
    struct nr_modcod modcod = {grant->qm, grant->code_rate_x2048};
    return nr_tbs(modcod, &allocation, grant->layers * MAX(grant->tboms_slots, 1U));
}

struct nr_pusch nr_pusch_resized(const struct nr_pusch *grant, unsigned prbs)
{
    struct nr_pusch resized = *grant;
    resized.prbs = (uint16_t)prbs;
    resized.ptrs_subcarriers = (uint16_t)ceil_div(grant->ptrs_subcarriers * prbs, grant->prbs);
    resized.base_graph = resized.skipped_code_blocks = 0; /* a block of another size is new data */
    return resized;
}

unsigned nr_pusch_fewest_prbs(const struct nr_pusch *grant, const struct nr_size_table *reports, size_t count,
                              const struct nr_sizing *sizing)
{
    struct demand demand = demand_of(reports, count, sizing);
    for (unsigned prbs = 1; prbs <= grant->prbs; prbs++) {
        if (sizing->transform_precoding && !suits_transform(prbs))
            continue;
        struct nr_pusch resized = nr_pusch_resized(grant, prbs);
        resized.tbs = grant->tbs ? tbs_of(&resized, sizing) : 0;
        if (grant->tbs && !resized.tbs)
            return 0; /* overhead leaves no element for data */
        if (meets(&resized, &demand))
            return prbs;
    }
    return 0;
}
