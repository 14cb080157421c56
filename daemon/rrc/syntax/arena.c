#include "rrc/syntax/arena.h"

#include "base/macros.h"

#include <stdlib.h>
#include <string.h>

/* Holds a live network's whole configuration, so that one malloc usually serves. */
enum {
    BLOCK_BYTES = 32768
};

struct rrc_block {
    SLIST_ENTRY(rrc_block) older;
    uint8_t bytes[];
};

void *rrc_arena_alloc(struct rrc_arena *arena, size_t size)
{
    size = (size + sizeof(void *) - 1) & ~(sizeof(void *) - 1);
    if (size >= arena->available) {
        size_t capacity = MAX(size, (size_t)BLOCK_BYTES);
        struct rrc_block *block = malloc(sizeof *block + capacity);
        if (!block)
            return NULL;
        SLIST_INSERT_HEAD(&arena->blocks, block, older);
        arena->next = block->bytes;
        arena->available = capacity;
    }
    uint8_t *memory = arena->next;
    arena->next += size;
    arena->available -= size;
    return memset(memory, 0, size);
}

void rrc_arena_free(struct rrc_arena *arena)
{
    while (!SLIST_EMPTY(&arena->blocks)) {
        struct rrc_block *block = SLIST_FIRST(&arena->blocks);
        SLIST_REMOVE_HEAD(&arena->blocks, older);
        free(block);
    }
    *arena = (struct rrc_arena){0};
}
