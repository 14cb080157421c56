/* UCI that has overtaken its commit or its slot waits here for a few slots. */
#include "core/parts.h"

struct core_held {
    struct core_held *next; /* in the order of arrival */
    struct core_uci uci;    /* points into `octets` */
    int64_t slot, until;
    uint32_t size;
    uint8_t octets[];
};

static struct bits copy_bits(struct bits bits, uint8_t *octets)
{
    if (bits.data)
        memcpy(octets, bits.data, ceil_div(bits.count, 8));
    return (struct bits){bits.data ? octets : NULL, bits.count};
}

bool core_hold(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci)
{
    if (!cell->started || uci->field_count > 0 || core->held_count >= core->limits.held_uci ||
        slot < core_oldest_slot(core, cell) || slot > cell->now + core->settings.window_slots)
        return false;
    uint32_t first = ceil_div(uci->part1.count, 8);
    uint32_t size = (uint32_t)sizeof(struct core_held) + first + ceil_div(uci->part2.count, 8);
    uint32_t position = heap_alloc(&core->heap, size);
    if (!position)
        return false;
    struct core_held *held = heap_at(&core->heap, position);
    /* Its verdict must come while its expectation, if it has one, is still there. */
    int64_t until = MIN(MAX(slot, cell->now) + core->settings.hold_slots, slot + core->settings.window_slots);
    *held = (struct core_held){.uci = *uci, .slot = slot, .until = until, .size = size};
    held->uci.part1 = copy_bits(uci->part1, held->octets);
    held->uci.part2 = copy_bits(uci->part2, held->octets + first);
    struct core_held **at = &cell->held;
    while (*at)
        at = &(*at)->next;
    *at = held;
    core->held_count++;
    return true;
}

void core_retry_held(struct core *core, struct core_cell *cell, bool last_chance)
{
    for (struct core_held **at = &cell->held; *at;) {
        struct core_held *held = *at;
        if (core_place_uci(core, cell, held->slot, &held->uci, last_chance || cell->now >= held->until)) {
            *at = held->next;
            heap_free(&core->heap, heap_index(&core->heap, held), held->size);
            core->held_count--;
        } else {
            at = &held->next;
        }
    }
}
