/* Blocks of any size from one fixed region, in constant time and without the C allocator. A block is
 * named by its granule index, so the name means the same wherever the region is mapped. Freed blocks serve
 * later requests of their size class, and are never merged. */
#ifndef BASE_HEAP_H
#define BASE_HEAP_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/bits.h"

enum {
    HEAP_GRANULE = 32,
    HEAP_MAX_BLOCK = 1 << 22,
    HEAP_CLASSES = 64,
};

struct heap {
    uint8_t *base;
    uint32_t granules, used;
    uint32_t free[HEAP_CLASSES];
};

/* Touches none of the region, so pages that are never needed cost no memory. */
void heap_init(struct heap *heap, void *base, size_t size);

/* The index of a block of 1 to HEAP_MAX_BLOCK bytes, or 0 if the region is full. */
uint32_t heap_alloc(struct heap *heap, size_t size);

static inline void *heap_at(const struct heap *heap, uint32_t index)
{
    return heap->base + (size_t)index * HEAP_GRANULE;
}

static inline uint32_t heap_index(const struct heap *heap, const void *block)
{
    return (uint32_t)(((const uint8_t *)block - heap->base) / HEAP_GRANULE);
}

/* One class per size up to 8 granules, then four per doubling: at most a fifth of a block is wasted. */
static inline unsigned heap_class_of(size_t size, uint32_t *granules)
{
    *granules = ceil_div((uint32_t)size, HEAP_GRANULE);
    if (*granules <= 8)
        return *granules - 1;
    unsigned shift = ceil_log2(*granules) - 3;
    uint32_t steps = ceil_div(*granules, 1U << shift);
    *granules = steps << shift;
    return 4 * shift + steps - 1;
}

/* `size` is the one that the block was allocated with. */
static inline void heap_free(struct heap *heap, uint32_t index, size_t size)
{
    uint32_t granules;
    uint32_t *list = &heap->free[heap_class_of(size, &granules)];
    memcpy(heap_at(heap, index), list, sizeof *list);
    *list = index;
}

#endif
