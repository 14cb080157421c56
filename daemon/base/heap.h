/* Blocks of any size from one fixed region, in constant time and without the C allocator. A block is
 * named by its position, so the name means the same wherever the region is mapped. Freed blocks serve
 * later requests of their size class, and are never merged. */
#ifndef BASE_HEAP_H
#define BASE_HEAP_H

#include <stddef.h>
#include <stdint.h>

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

/* The position of a block of 1 to HEAP_MAX_BLOCK bytes, or 0 if there is no room. */
uint32_t heap_take(struct heap *heap, size_t size);

/* `size` is the one that the block was taken with. */
void heap_give(struct heap *heap, uint32_t position, size_t size);

static inline void *heap_at(const struct heap *heap, uint32_t position)
{
    return heap->base + (size_t)position * HEAP_GRANULE;
}

#endif
