#include "timing/cpu/cpu_pool.h"

#include "base/macros.h"

void nr_cpu_pool_clear(struct nr_cpu_pool *pool)
{
    pool->count = 0;
    pool->closed_cells = 0;
    pool->closed_tick = INT64_MIN;
}

struct nr_cpu_load nr_cpu_pool_load(const struct nr_cpu_pool *pool, int64_t tick, unsigned cell)
{
    struct nr_cpu_load load = {0};
    for (unsigned i = 0; i < pool->count; i++) {
        unsigned cpus = pool->holders[i].end > tick ? pool->holders[i].cpus : 0;
        load.all += cpus;
        load.carrier += pool->holders[i].cell == cell ? cpus : 0;
    }
    return load;
}

void nr_cpu_pool_grant(struct nr_cpu_pool *pool, const struct nr_cpu_interval *interval)
{
    unsigned kept = 0;
    for (unsigned i = 0; i < pool->count; i++)
        if (pool->holders[i].end > interval->start)
            pool->holders[kept++] = pool->holders[i];
    /* A full pool holds twice the CPUs that any UE has, so it refuses all without this one too. */
    if (kept < COUNT_OF(pool->holders))
        pool->holders[kept++] =
            (struct nr_cpu_holder){interval->end, interval->report->measured_cell, interval->cpus};
    pool->count = kept;
}

/* A report that exceeds the CPUs of its carrier closes that carrier for the symbol. One that exceeds those of
 * all carriers closes them all. */
static bool admit_or_close(struct nr_cpu_pool *pool, const struct csi_state_reader *reader,
                           const struct nr_cpu_interval *interval)
{
    unsigned cell = interval->report->measured_cell;
    uint32_t cell_bit = 1U << cell % NR_SERVING_CELLS;
    struct nr_cpu_load load = nr_cpu_pool_load(pool, interval->start, cell);
    if (pool->closed_tick != interval->start) {
        pool->closed_tick = interval->start;
        pool->closed_cells = 0;
    }
    if (load.carrier + interval->cpus > nr_carrier(reader, cell)->cpus)
        pool->closed_cells |= cell_bit;
    else if (load.all + interval->cpus > reader->header->cpus)
        pool->closed_cells = UINT32_MAX;
    return !(pool->closed_cells & cell_bit);
}

bool nr_cpu_pool_ask(struct nr_cpu_pool *pool, const struct csi_state_reader *reader,
                     const struct nr_cpu_interval *interval)
{
    bool granted = admit_or_close(pool, reader, interval);
    if (granted)
        nr_cpu_pool_grant(pool, interval);
    return granted;
}

void nr_cpu_pool_replay(struct nr_cpu_pool *pool, const struct csi_state_reader *reader,
                        const struct nr_cpu_interval *interval)
{
    if (interval->granted)
        nr_cpu_pool_grant(pool, interval);
    else
        admit_or_close(pool, reader, interval);
}

static unsigned next_holder(const struct nr_cpu_pool *pool, unsigned index, int64_t tick)
{
    while (index < pool->count && pool->holders[index].end <= tick)
        index++;
    return index;
}

bool nr_cpu_pool_same(const struct nr_cpu_pool *a, int64_t a_tick, const struct nr_cpu_pool *b,
                      int64_t b_tick)
{
    unsigned i = next_holder(a, 0, a_tick), k = next_holder(b, 0, b_tick);
    for (; i < a->count && k < b->count;
         i = next_holder(a, i + 1, a_tick), k = next_holder(b, k + 1, b_tick)) {
        const struct nr_cpu_holder *x = &a->holders[i], *y = &b->holders[k];
        if (x->end - a_tick != y->end - b_tick || x->cell != y->cell || x->cpus != y->cpus)
            return false;
    }
    return i == a->count && k == b->count;
}
