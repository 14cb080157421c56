/* Spreads the keys of a hash table. Callers choose the ids of UEs and cells, and often pack fields into them,
 * so no table may rely on a key's low bits alone. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stdint.h>

/* The finaliser of SplitMix64: each bit of the key flips about half the bits of the result. The shared memory
 * is laid out by it (docs/shared-memory.md), so it cannot change. */
static inline uint64_t hash_mix(uint64_t key)
{
    key = (key ^ (key >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    key = (key ^ (key >> 27)) * UINT64_C(0x94d049bb133111eb);
    return key ^ (key >> 31);
}

/* Maps a key to a bucket from 0 to count - 1. */
static inline uint32_t hash_below(uint64_t key, uint32_t count)
{
    return (uint32_t)((hash_mix(key) >> 32) * count >> 32);
}

#endif
