/* The memory of value trees: allocated piece by piece, and freed all at once. */
#ifndef RRC_SYNTAX_ARENA_H
#define RRC_SYNTAX_ARENA_H

#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>

/* Starts as {0}. */
struct rrc_arena {
    SLIST_HEAD(, rrc_block) blocks;
    uint8_t *next;
    size_t available; /* bytes from `next` to the end of the newest block */
};

/* `size` zeroed bytes, aligned for a pointer; NULL when out of memory. */
void *rrc_arena_alloc(struct rrc_arena *arena, size_t size);

/* Frees all that was allocated, including by calls that failed. The arena can be used again. */
void rrc_arena_free(struct rrc_arena *arena);

#endif
