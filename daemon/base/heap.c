#include "base/heap.h"

#include "base/macros.h"

void heap_init(struct heap *heap, void *base, size_t size)
{
    *heap =
        (struct heap){.base = base, .granules = (uint32_t)MIN(size / HEAP_GRANULE, UINT32_MAX), .used = 1};
}

uint32_t heap_alloc(struct heap *heap, size_t size)
{
    if (size == 0 || size > HEAP_MAX_BLOCK)
        return 0;
    uint32_t granules;
    uint32_t *list = &heap->free[heap_class_of(size, &granules)];
    uint32_t index = *list;
    if (index) {
        memcpy(list, heap_at(heap, index), sizeof *list);
    } else if ((uint64_t)heap->used + granules <= heap->granules) {
        index = heap->used;
        heap->used += granules;
    }
    return index;
}
