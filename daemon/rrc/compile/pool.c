#include "rrc/compile/pool.h"

#include "base/hash.h"
#include "base/macros.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_BUCKETS = 64,
    FIRST_HOLDINGS = 64,
};

struct rrc_piece {
    struct rrc_piece *next;
    const void **owned; /* of a root only */
    uint32_t owned_count;
    uint32_t hash;
    uint32_t size;
    uint32_t references;
    _Alignas(max_align_t) uint8_t bytes[];
};

struct rrc_pool *rrc_pool_new(void)
{
    struct rrc_pool *pool = calloc(1, sizeof *pool);
    struct rrc_piece **buckets = calloc(FIRST_BUCKETS, sizeof(struct rrc_piece *));
    if (!pool || !buckets) {
        free(pool);
        free(buckets);
        return NULL;
    }
    pool->buckets = buckets;
    pool->bucket_count = FIRST_BUCKETS;
    return pool;
}

void rrc_pool_free(struct rrc_pool *pool)
{
    if (!pool)
        return;
    assert(pool->usage.pieces == 0);
    free(pool->buckets);
    free(pool);
}

struct rrc_pool_usage rrc_pool_usage(const struct rrc_pool *pool)
{
    return pool->usage;
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 32;
}

static uint32_t hash_of(const uint8_t *bytes, size_t size)
{
    uint64_t hash = size;
    uint64_t word = 0;
    size_t at = 0;
    for (; at + sizeof word <= size; at += sizeof word) {
        memcpy(&word, bytes + at, sizeof word);
        hash = mix(hash, word);
    }
    for (word = 0; at < size; at++)
        word = word << 8 | bytes[at];
    return (uint32_t)hash_mix(hash ^ word);
}

static struct rrc_piece *piece_of(const void *bytes)
{
    return (struct rrc_piece *)((const uint8_t *)bytes - offsetof(struct rrc_piece, bytes));
}

static struct rrc_piece **bucket_of(const struct rrc_pool *pool, uint32_t hash)
{
    return &pool->buckets[hash & (pool->bucket_count - 1)];
}

static void link_piece(struct rrc_pool *pool, struct rrc_piece *piece)
{
    piece->next = *bucket_of(pool, piece->hash);
    *bucket_of(pool, piece->hash) = piece;
}

/* Without memory for more buckets the chains merely get longer. */
static void grow(struct rrc_pool *pool)
{
    struct rrc_piece **old = pool->buckets;
    size_t old_count = pool->bucket_count;
    struct rrc_piece **buckets = calloc(2 * old_count, sizeof(struct rrc_piece *));
    if (!buckets)
        return;
    pool->buckets = buckets;
    pool->bucket_count = 2 * old_count;
    for (size_t i = 0; i < old_count; i++) {
        for (struct rrc_piece *piece = old[i], *next; piece; piece = next) {
            next = piece->next;
            link_piece(pool, piece);
        }
    }
    free(old);
}

static struct rrc_piece *intern(struct rrc_pool *pool, const void *bytes, size_t size)
{
    uint32_t hash = hash_of(bytes, size);
    for (struct rrc_piece *piece = *bucket_of(pool, hash); piece; piece = piece->next) {
        if (piece->hash == hash && piece->size == size && memcmp(piece->bytes, bytes, size) == 0) {
            piece->references++;
            return piece;
        }
    }
    struct rrc_piece *piece = malloc(sizeof *piece + size);
    if (!piece)
        return NULL;
    *piece = (struct rrc_piece){.hash = hash, .size = (uint32_t)size, .references = 1};
    memcpy(piece->bytes, bytes, size);
    link_piece(pool, piece);
    pool->usage.piece_bytes += sizeof *piece + size;
    if (++pool->usage.pieces > pool->bucket_count)
        grow(pool);
    return piece;
}

/* Frees the piece on its last reference, and returns what it owned. */
static struct rrc_holdings unref(struct rrc_pool *pool, struct rrc_piece *piece)
{
    if (--piece->references)
        return (struct rrc_holdings){0};
    struct rrc_piece **link = bucket_of(pool, piece->hash);
    while (*link != piece)
        link = &(*link)->next;
    *link = piece->next;
    struct rrc_holdings owned = {.pieces = piece->owned, .count = piece->owned_count};
    pool->usage.pieces--;
    pool->usage.piece_bytes -= sizeof *piece + piece->size + owned.count * sizeof(void *);
    free(piece);
    return owned;
}

const void *rrc_pool_keep(struct rrc_pool *pool, struct rrc_holdings *holdings, const void *bytes,
                          size_t size)
{
    if (holdings->count == holdings->capacity) {
        size_t capacity = MAX(2 * holdings->capacity, FIRST_HOLDINGS);
        const void **pieces = realloc(holdings->pieces, capacity * sizeof(void *));
        if (!pieces)
            return NULL;
        holdings->pieces = pieces;
        holdings->capacity = capacity;
    }
    struct rrc_piece *piece = intern(pool, bytes, size);
    return piece ? holdings->pieces[holdings->count++] = piece->bytes : NULL;
}

void rrc_pool_drop(struct rrc_pool *pool, struct rrc_holdings *holdings)
{
    for (size_t i = 0; i < holdings->count; i++)
        unref(pool, piece_of(holdings->pieces[i]));
    free(holdings->pieces);
    *holdings = (struct rrc_holdings){0};
}

const void *rrc_pool_keep_root(struct rrc_pool *pool, struct rrc_holdings *holdings, const void *bytes,
                               size_t size)
{
    struct rrc_piece *root = intern(pool, bytes, size);
    if (!root)
        return NULL;
    if (root->references > 1) {
        rrc_pool_drop(pool, holdings);
        return root->bytes;
    }
    const void **fitted = realloc(holdings->pieces, MAX(holdings->count, 1) * sizeof(void *));
    root->owned = fitted ? fitted : holdings->pieces;
    root->owned_count = (uint32_t)holdings->count;
    pool->usage.piece_bytes += holdings->count * sizeof(void *);
    *holdings = (struct rrc_holdings){0};
    return root->bytes;
}

void rrc_pool_release(struct rrc_pool *pool, const void *piece)
{
    struct rrc_holdings owned = unref(pool, piece_of(piece));
    rrc_pool_drop(pool, &owned);
}
