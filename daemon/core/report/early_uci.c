#include "core/report/early_uci.h"

#include "core/model/clock.h"

static struct bits copy_bits(struct bits bits, uint8_t *octets)
{
    if (bits.data)
        memcpy(octets, bits.data, ceil_div(bits.count, 8));
    return (struct bits){bits.data ? octets : NULL, bits.count};
}

bool core_add_early_uci(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci)
{
    if (!cell->started || uci->field_count > 0 || core->early_uci_count >= core->limits.held_uci ||
        slot < core_oldest_slot(core, cell) || slot > cell->now + core->settings.window_slots)
        return false;
    uint32_t first = ceil_div(uci->part1.count, 8);
    uint32_t size = (uint32_t)sizeof(struct core_early_uci) + first + ceil_div(uci->part2.count, 8);
    uint32_t index = heap_alloc(&core->heap, size);
    if (!index)
        return false;
    struct core_early_uci *early = heap_at(&core->heap, index);
    /* Its verdict must come while its expectation, if it has one, is still there. */
    int64_t until = MIN(MAX(slot, cell->now) + core->settings.hold_slots, slot + core->settings.window_slots);
    *early = (struct core_early_uci){.uci = *uci, .slot = slot, .until = until, .size = size};
    early->uci.part1 = copy_bits(uci->part1, early->octets);
    early->uci.part2 = copy_bits(uci->part2, early->octets + first);
    TAILQ_INSERT_TAIL(&cell->early_uci, early, in_cell);
    core->early_uci_count++;
    return true;
}

void core_remove_early_uci(struct core *core, struct core_cell *cell, struct core_early_uci *early)
{
    TAILQ_REMOVE(&cell->early_uci, early, in_cell);
    heap_free(&core->heap, heap_index(&core->heap, early), early->size);
    core->early_uci_count--;
}
