#include "client/memory.h"

#include "base/macros.h"

void *client_alloc_reserve(struct heap *heap, size_t size)
{
    uint32_t index = heap_alloc(heap, MAX(size, 1));
    return index ? heap_at(heap, index) : NULL;
}

void *client_alloc(struct heap *heap, size_t size)
{
    uint32_t used = heap->used;
    void *block = client_alloc_reserve(heap, size);
    if (heap->used == used || heap->used <= heap->granules - heap->granules / 4)
        return block;
    heap->used = used;
    return NULL;
}

void client_free(struct heap *heap, const void *block, size_t size)
{
    if (block)
        heap_free(heap, heap_index(heap, block), MAX(size, 1));
}

void client_free_bytes(struct heap *heap, struct csid_bytes *bytes)
{
    client_free(heap, bytes->data, bytes->size);
    *bytes = (struct csid_bytes){0};
}

bool client_replace_bytes(struct heap *heap, struct csid_bytes *bytes, const void *data, size_t size)
{
    client_free_bytes(heap, bytes);
    void *copy = data ? client_alloc_reserve(heap, size) : NULL;
    if (copy)
        *bytes = (struct csid_bytes){memcpy(copy, data, size), size};
    return copy != NULL;
}
