/* The memory of value trees: taken in large blocks, given back all at once. */
#ifndef RRC_SYNTAX_ARENA_H
#define RRC_SYNTAX_ARENA_H

#include <stddef.h>
#include <stdint.h>

/* Starts as {0}. */
struct rrc_arena {
    struct rrc_block *blocks;
    uint8_t *next;
    size_t room;
};

/* `size` zeroed bytes, aligned for a pointer; NULL when out of memory. */
void *rrc_arena_take(struct rrc_arena *arena, size_t size);

/* Ends all that was taken, by failed calls too. The arena can be used again. */
void rrc_arena_free(struct rrc_arena *arena);

#endif
