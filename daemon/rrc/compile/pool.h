/* Interning: each distinct run of bytes is stored once, and counted. Private to this folder.
 *
 * A piece may point to other pieces but does not count them. Instead the root piece of a configuration owns
 * one reference to every piece that it reaches. */
#ifndef RRC_COMPILE_POOL_H
#define RRC_COMPILE_POOL_H

#include "rrc/compile/config.h"

struct rrc_pool {
    struct rrc_piece **buckets;
    size_t bucket_count; /* a power of two */
    struct rrc_pool_usage usage;
};

/* References to pieces, gathered while a configuration is built. Starts as {0}. */
struct rrc_holdings {
    const void **pieces;
    size_t count;
    size_t capacity;
};

/* The pool's copy of `size` bytes, whose padding must be zero, with a reference added to `holdings`. NULL
 * when out of memory. */
const void *rrc_pool_keep(struct rrc_pool *pool, struct rrc_holdings *holdings, const void *bytes,
                          size_t size);

/* Drops every reference in `holdings`, and empties it. */
void rrc_pool_drop(struct rrc_pool *pool, struct rrc_holdings *holdings);

/* Interns a root, which takes over `holdings` and leaves it empty. The caller gets one reference. NULL when
 * out of memory, and `holdings` is then still the caller's. */
const void *rrc_pool_keep_root(struct rrc_pool *pool, struct rrc_holdings *holdings, const void *bytes,
                               size_t size);

void rrc_pool_release(struct rrc_pool *pool, const void *piece);

#endif
