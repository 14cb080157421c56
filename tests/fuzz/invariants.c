#include "fuzz/invariants.h"

#include "core/model/clock.h"
#include "core/model/ue_cell.h"
#include "core/query/signals.h"
#include "core/query/status.h"
#include "core/report/due.h"
#include "fuzz/fuzz.h"

#include <zlib.h>

static void sum_occasion(void *context, const struct core_occasion *occasion)
{
    uint32_t bits = occasion->channel ? occasion->channel->part1_bits : occasion->lte.bits;
    *(uint64_t *)context += random_next(&(struct random){occasion->ue << 16 ^ bits << 2 ^ occasion->variant});
}

/* Marks those of the cell's signals that cover one of a UE. */
static bool mark_cover(const struct nr_rs_signal *own, const struct core_signal *all, size_t count,
                       bool *needed)
{
    for (size_t i = 0; i < count; i++) {
        struct nr_band band = all[i].pdu.signal.band;
        if (nr_rs_alike(&all[i].pdu.signal, own) && band.start <= own->band.start &&
            band.start + band.size >= own->band.start + own->band.size)
            return needed[i] = true;
    }
    return false;
}

void require_cell_sums_its_ues(struct core *core, struct core_time time)
{
    uint64_t of_cell = 0;
    uint64_t of_ues = 0;
    const struct core_signal *signals;
    size_t count;
    require(core_occasions(core, time, NULL, sum_occasion, &of_cell, NULL) == CORE_OK);
    require(core_signals(core, time, CORE_SIGNALS_OF_CELL, 0, &signals, &count, NULL) == CORE_OK);
    const struct core_signal *all = (void *)fuzz_copy(signals, count * sizeof *signals).data;
    bool *needed = memset(fuzz_take(count), 0, count);
    uint64_t id;
    for (uint32_t cursor = 0; core_next_ue(core, &cursor, &id);) {
        size_t own;
        if (core_occasions(core, time, &id, sum_occasion, &of_ues, NULL) != CORE_OK)
            continue;
        require(core_signals(core, time, CORE_SIGNALS_OF_UE, id, &signals, &own, NULL) == CORE_OK);
        for (size_t i = 0; i < own; i++)
            require(mark_cover(&signals[i].pdu.signal, all, count, needed));
    }
    require(of_cell == of_ues);
    require(!memchr(needed, false, count));
}

static uint32_t digest(uint32_t sum, const void *data, size_t size)
{
    return data ? (uint32_t)crc32_z(sum, data, size) : sum + 1;
}

uint32_t digest_of(const struct core *core)
{
    uint32_t sum = 0;
    struct core_cell_status cell;
    for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);)
        sum = digest(sum, cell.origin.data, cell.origin.size);
    uint64_t id;
    for (uint32_t cursor = 0; core_next_ue(core, &cursor, &id);) {
        struct core_ue_status ue;
        require(core_ue_status(core, id, &ue, NULL) == CORE_OK);
        sum = digest(sum + ue.generation, ue.origin.data, ue.origin.size);
        if (ue.state)
            sum = digest(sum, ue_state_csi_state(ue.state), ue_state_csi_state(ue.state)->size);
        for (unsigned i = 0; i < ue.cell_count; i++) {
            sum = digest(sum, ue.cells[i].uper.data, ue.cells[i].uper.size);
            sum = digest(sum, ue.cells[i].pending_uper.data, ue.cells[i].pending_uper.size);
        }
    }
    return sum;
}

static size_t bytes_taken(const struct heap *heap)
{
    uint32_t taken = heap->used;
    for (uint32_t granules = 0; granules < HEAP_MAX_BLOCK / HEAP_GRANULE;) {
        uint32_t index = heap->free[heap_class_of((size_t)(granules + 1) * HEAP_GRANULE, &granules)];
        for (; index; taken -= granules) {
            require(index < heap->used && taken > granules); /* or else a block was given back twice */
            memcpy(&index, heap_at(heap, index), sizeof index);
        }
    }
    return (size_t)taken * HEAP_GRANULE;
}

size_t memory_held(const struct core *core)
{
    struct rrc_pool_usage pool = core->pool->usage;
    return bytes_taken(&core->heap) + bytes_taken(&core->reserve) + bytes_taken(&core->shm.heap) +
           pool.configs + pool.pieces;
}

bool holds_uci(const struct core *core)
{
    return core->early_uci_count > 0;
}

bool rnti_is_in_doubt(const struct core *core, uint64_t ue, struct core_time time)
{
    const struct core_ue_cell *link = core_find_ue_cell(core, ue, time.cell, NULL);
    int64_t slot;
    require(link && core_unwrap_on(link->cell, time, &slot, NULL));
    return slot < link->rnti_from;
}
