/* Stores each distinct resource, set, layout and report once, for all the configurations made from one pool.
 *
 * A piece is a reference-counted run of bytes. It may point to other pieces, but holds no reference to them.
 * Instead the root piece of a configuration owns one reference to every piece that it reaches. */
#ifndef RRC_COMPILE_POOL_H
#define RRC_COMPILE_POOL_H

#include <stddef.h>

struct rrc_pool_usage {
    size_t configs;
    size_t config_bytes;
    size_t pieces;
    size_t piece_bytes;
};

struct rrc_pool {
    struct rrc_bucket *buckets;
    size_t bucket_count;         /* a power of two */
    struct rrc_pool_usage usage; /* without the allocator's own overhead */
};

/* NULL when out of memory. */
struct rrc_pool *rrc_pool_new(void);

/* Its configurations must have been released. Accepts NULL. */
void rrc_pool_free(struct rrc_pool *pool);

/* References to pieces, gathered while a configuration is built. Starts as {0}. */
struct rrc_references {
    const void **pieces;
    size_t count;
    size_t capacity;
};

/* The pool's copy of `size` bytes, whose padding must be zero, with a reference added to `references`. NULL
 * when out of memory. */
const void *rrc_pool_keep(struct rrc_pool *pool, struct rrc_references *references, const void *bytes,
                          size_t size);

/* Drops every reference in `references`, and empties it. */
void rrc_pool_drop(struct rrc_pool *pool, struct rrc_references *references);

/* Interns a root, which takes over `references` and leaves it empty. The caller gets one reference. NULL when
 * out of memory, and `references` is then still the caller's. */
const void *rrc_pool_keep_root(struct rrc_pool *pool, struct rrc_references *references, const void *bytes,
                               size_t size);

void rrc_pool_release(struct rrc_pool *pool, const void *piece);

#endif
