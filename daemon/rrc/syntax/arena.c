#include "rrc/syntax/arena.h"

#include "base/macros.h"

#include <stdlib.h>
#include <string.h>

/* Holds a live network's whole configuration, so that one malloc usually serves. */
enum {
    BLOCK_BYTES = 32768
};

struct rrc_block {
    struct rrc_block *older;
    uint8_t bytes[];
};

void *rrc_arena_take(struct rrc_arena *arena, size_t size)
{
    size = (size + sizeof(void *) - 1) & ~(sizeof(void *) - 1);
    if (size >= arena->room) {
        size_t room = MAX(size, (size_t)BLOCK_BYTES);
        struct rrc_block *block = malloc(sizeof *block + room);
        if (!block)
            return NULL;
        block->older = arena->blocks;
        *arena = (struct rrc_arena){.blocks = block, .next = block->bytes, .room = room};
    }
    uint8_t *taken = arena->next;
    arena->next += size;
    arena->room -= size;
    return memset(taken, 0, size);
}

void rrc_arena_free(struct rrc_arena *arena)
{
    while (arena->blocks) {
        struct rrc_block *block = arena->blocks;
        arena->blocks = block->older;
        free(block);
    }
    *arena = (struct rrc_arena){0};
}
