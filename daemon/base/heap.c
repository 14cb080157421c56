#include "base/heap.h"

#include <string.h>

#include "base/bits.h"
#include "base/macros.h"

/* One class per size up to 8 granules, then four per doubling: at most a fifth of a block is wasted. */
static unsigned class_of(size_t size, uint32_t *granules)
{
    *granules = ceil_div((uint32_t)size, HEAP_GRANULE);
    if (*granules <= 8)
        return *granules - 1;
    unsigned shift = ceil_log2(*granules) - 3;
    uint32_t steps = ceil_div(*granules, 1U << shift);
    *granules = steps << shift;
    return 4 * shift + steps - 1;
}

void heap_init(struct heap *heap, void *base, size_t size)
{
    *heap =
        (struct heap){.base = base, .granules = (uint32_t)MIN(size / HEAP_GRANULE, UINT32_MAX), .used = 1};
}

uint32_t heap_take(struct heap *heap, size_t size)
{
    if (size == 0 || size > HEAP_MAX_BLOCK)
        return 0;
    uint32_t granules;
    uint32_t *list = &heap->free[class_of(size, &granules)];
    uint32_t position = *list;
    if (position) {
        memcpy(list, heap_at(heap, position), sizeof *list);
    } else if ((uint64_t)heap->used + granules <= heap->granules) {
        position = heap->used;
        heap->used += granules;
    }
    return position;
}

void heap_give(struct heap *heap, uint32_t position, size_t size)
{
    uint32_t granules;
    uint32_t *list = &heap->free[class_of(size, &granules)];
    memcpy(heap_at(heap, position), list, sizeof *list);
    *list = position;
}
