#include "rrc/compile/pool.h"

#include "base/hash.h"
#include "base/macros.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

enum {
    FIRST_BUCKETS = 64,
    FIRST_REFERENCES = 64,
};

struct rrc_piece {
    SLIST_ENTRY(rrc_piece) in_bucket;
    const void **owned; /* of a root only */
    uint32_t owned_count;
    uint32_t hash;
    uint32_t size;
    uint32_t references;
    _Alignas(max_align_t) uint8_t bytes[];
};

SLIST_HEAD(rrc_bucket, rrc_piece);

struct rrc_pool *rrc_pool_new(void)
{
    struct rrc_pool *pool = calloc(1, sizeof *pool);
    struct rrc_bucket *buckets = calloc(FIRST_BUCKETS, sizeof *buckets);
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

static struct rrc_bucket *bucket_of(const struct rrc_pool *pool, uint32_t hash)
{
    return &pool->buckets[hash & (pool->bucket_count - 1)];
}

/* Without memory for more buckets the chains merely get longer. */
static void grow(struct rrc_pool *pool)
{
    struct rrc_bucket *old = pool->buckets;
    size_t old_count = pool->bucket_count;
    struct rrc_bucket *buckets = calloc(2 * old_count, sizeof *buckets);
    if (!buckets)
        return;
    pool->buckets = buckets;
    pool->bucket_count = 2 * old_count;
    for (size_t i = 0; i < old_count; i++) {
        while (!SLIST_EMPTY(&old[i])) {
            struct rrc_piece *piece = SLIST_FIRST(&old[i]);
            SLIST_REMOVE_HEAD(&old[i], in_bucket);
            SLIST_INSERT_HEAD(bucket_of(pool, piece->hash), piece, in_bucket);
        }
    }
    free(old);
}

static struct rrc_piece *intern(struct rrc_pool *pool, const void *bytes, size_t size)
{
    uint32_t hash = hash_of(bytes, size);
    struct rrc_piece *piece;
    SLIST_FOREACH (piece, bucket_of(pool, hash), in_bucket) {
        if (piece->hash == hash && piece->size == size && memcmp(piece->bytes, bytes, size) == 0) {
            piece->references++;
            return piece;
        }
    }
    piece = malloc(sizeof *piece + size);
    if (!piece)
        return NULL;
    *piece = (struct rrc_piece){.hash = hash, .size = (uint32_t)size, .references = 1};
    memcpy(piece->bytes, bytes, size);
    SLIST_INSERT_HEAD(bucket_of(pool, hash), piece, in_bucket);
    pool->usage.piece_bytes += sizeof *piece + size;
    if (++pool->usage.pieces > pool->bucket_count)
        grow(pool);
    return piece;
}

/* Frees the piece on its last reference, and returns what it owned. */
static struct rrc_references unref(struct rrc_pool *pool, struct rrc_piece *piece)
{
    if (--piece->references)
        return (struct rrc_references){0};
    SLIST_REMOVE(bucket_of(pool, piece->hash), piece, rrc_piece, in_bucket);
    struct rrc_references owned = {.pieces = piece->owned, .count = piece->owned_count};
    pool->usage.pieces--;
    pool->usage.piece_bytes -= sizeof *piece + piece->size + owned.count * sizeof(void *);
    free(piece);
    return owned;
}

const void *rrc_pool_keep(struct rrc_pool *pool, struct rrc_references *references, const void *bytes,
                          size_t size)
{
    if (references->count == references->capacity) {
        size_t capacity = MAX(2 * references->capacity, FIRST_REFERENCES);
        const void **pieces = realloc(references->pieces, capacity * sizeof(void *));
        if (!pieces)
            return NULL;
        references->pieces = pieces;
        references->capacity = capacity;
    }
    struct rrc_piece *piece = intern(pool, bytes, size);
    return piece ? references->pieces[references->count++] = piece->bytes : NULL;
}

void rrc_pool_drop(struct rrc_pool *pool, struct rrc_references *references)
{
    for (size_t i = 0; i < references->count; i++)
        unref(pool, piece_of(references->pieces[i]));
    free(references->pieces);
    *references = (struct rrc_references){0};
}

const void *rrc_pool_keep_root(struct rrc_pool *pool, struct rrc_references *references, const void *bytes,
                               size_t size)
{
    struct rrc_piece *root = intern(pool, bytes, size);
    if (!root)
        return NULL;
    if (root->references > 1) {
        rrc_pool_drop(pool, references);
        return root->bytes;
    }
    const void **fitted = realloc(references->pieces, MAX(references->count, 1) * sizeof(void *));
    root->owned = fitted ? fitted : references->pieces;
    root->owned_count = (uint32_t)references->count;
    pool->usage.piece_bytes += references->count * sizeof(void *);
    *references = (struct rrc_references){0};
    return root->bytes;
}

void rrc_pool_release(struct rrc_pool *pool, const void *piece)
{
    struct rrc_references owned = unref(pool, piece_of(piece));
    rrc_pool_drop(pool, &owned);
}
