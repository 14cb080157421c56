/* Converts between the radio's SFN and slot, which repeat every 10.24 s, and a count of slots that never
 * does. */
#ifndef SHM_TIME_H
#define SHM_TIME_H

#include <stdbool.h>
#include <stdint.h>

enum {
    SHM_SFNS = 1024
};

static inline uint32_t shm_frame_slots(unsigned mu)
{
    return 10U << mu;
}

static inline bool shm_time_exists(unsigned mu, uint32_t sfn, uint32_t slot)
{
    return sfn < SHM_SFNS && slot < shm_frame_slots(mu);
}

/* An unwrapped slot is never negative. */
static inline uint32_t shm_sfn(unsigned mu, int64_t slot)
{
    return (uint32_t)(((uint64_t)slot >> mu) / 10 % SHM_SFNS);
}

static inline uint32_t shm_slot_in_frame(unsigned mu, int64_t slot)
{
    return (uint32_t)((uint64_t)slot - (((uint64_t)slot >> mu) / 10 * 10 << mu));
}

/* The slot with this number that is nearest to `near`. */
static inline int64_t shm_unwrap(unsigned mu, int64_t near, uint32_t sfn, uint32_t slot)
{
    int64_t cycle = (int64_t)SHM_SFNS * 10 << mu;
    int64_t found =
        (int64_t)(((uint64_t)near >> mu) / (SHM_SFNS * 10)) * cycle + sfn * shm_frame_slots(mu) + slot;
    if (found - near >= cycle / 2)
        return found - cycle;
    return found - near < -cycle / 2 ? found + cycle : found;
}

/* Where a cell's count starts: far enough from 0 that nothing before it is negative. */
static inline int64_t shm_first_slot(unsigned mu, uint32_t sfn, uint32_t slot)
{
    return (int64_t)(16 * SHM_SFNS + sfn) * shm_frame_slots(mu) + slot;
}

#endif
