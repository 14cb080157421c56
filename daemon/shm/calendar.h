/* A cell's calendar, which lists the UEs that may report in each slot: see struct shm_calendar. */
#ifndef SHM_CALENDAR_H
#define SHM_CALENDAR_H

#include "shm/reader.h"

/* The bucket for the slots that equal `offset` modulo `period`, or for a superset of them. */
unsigned shm_bucket_of(uint32_t period, uint32_t offset);

/* Which of the periods, from the shortest, a bucket belongs to. */
unsigned shm_period_of(unsigned bucket);

/* Where in the calendar a slot lies. */
static inline unsigned shm_phase_of(int64_t slot)
{
    return (unsigned)((slot % SHM_CALENDAR_SLOTS + SHM_CALENDAR_SLOTS) % SHM_CALENDAR_SLOTS);
}

/* Sets the bit of each phase that a bucket holds. */
void shm_mark_phases(unsigned bucket, uint64_t phases[SHM_CALENDAR_SLOTS / 64]);

/* The buckets that hold a slot: one of each period. */
void shm_buckets_at(int64_t slot, unsigned buckets[SHM_CALENDAR_PERIODS]);

/* The indices, ascending, of the UEs that may report on `cell` in `slot`; the CSI state of each says whether
 * it does. The cost follows their number, not the number of UEs. `capacity` must be three times as many as
 * there may be. */
enum shm_status shm_candidates(const struct shm_reader *reader, const struct shm_cell *cell, int64_t slot,
                               uint32_t *ues, size_t capacity, size_t *count);

#endif
