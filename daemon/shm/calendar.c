#include "shm/calendar.h"

#include "base/macros.h"

#include <string.h>

/* The buckets of each period follow those of the shorter ones. */
static const uint16_t periods[SHM_CALENDAR_PERIODS] = {1,  2,  4,  5,  8,  10,  16,
                                                       20, 32, 40, 64, 80, 160, SHM_CALENDAR_SLOTS};

unsigned shm_bucket_of(uint32_t period, uint32_t offset)
{
    unsigned first = SHM_CALENDAR_BUCKETS;
    size_t i = COUNT_OF(periods);
    do
        first -= periods[--i];
    while (period % periods[i] != 0);
    return first + offset % periods[i];
}

/* Leaves `bucket` as its offset within that period. */
static unsigned split_period(unsigned *bucket)
{
    unsigned i = 0;
    for (; *bucket >= periods[i]; i++)
        *bucket -= periods[i];
    return i;
}

unsigned shm_period_of(unsigned bucket)
{
    return split_period(&bucket);
}

void shm_mark_phases(unsigned bucket, uint64_t phases[SHM_CALENDAR_SLOTS / 64])
{
    unsigned period = periods[split_period(&bucket)];
    for (unsigned phase = bucket; phase < SHM_CALENDAR_SLOTS; phase += period)
        phases[phase / 64] |= UINT64_C(1) << phase % 64;
}

void shm_buckets_at(int64_t slot, unsigned buckets[SHM_CALENDAR_PERIODS])
{
    unsigned phase = shm_phase_of(slot);
    for (unsigned i = 0, first = 0; i < SHM_CALENDAR_PERIODS; first += periods[i++])
        buckets[i] = first + phase % periods[i];
}

/* Joins the ascending `more` to the ascending `ues`, which has the capacity for both. */
static size_t join(uint32_t *ues, size_t count, const uint32_t *more, size_t more_count)
{
    size_t end = count + more_count, at = end;
    while (more_count > 0) {
        if (count > 0 && ues[count - 1] >= more[more_count - 1]) {
            more_count -= ues[count - 1] == more[more_count - 1];
            ues[--at] = ues[--count];
        } else {
            ues[--at] = more[--more_count];
        }
    }
    memmove(ues + count, ues + at, (end - at) * sizeof *ues);
    return count + end - at;
}

enum shm_status shm_candidates(const struct shm_reader *reader, const struct shm_cell *cell, int64_t slot,
                               uint32_t *ues, size_t capacity, size_t *count)
{
    unsigned buckets[SHM_CALENDAR_PERIODS];
    shm_buckets_at(slot, buckets);
    *count = 0;
    const struct shm_calendar *calendar = shm_calendar_of(reader, cell);
    uint32_t used =
        atomic_load_explicit(&cell->periods, memory_order_acquire) & ((1U << SHM_CALENDAR_PERIODS) - 1);
    for (; used; used &= used - 1) {
        const shm_blob *bucket = &calendar->buckets[buckets[__builtin_ctz(used)]];
        if (shm_blob_size(atomic_load_explicit(bucket, memory_order_relaxed)) == 0)
            continue;
        /* Later buckets are read into the upper half of the free capacity, and are joined from there. */
        size_t start = *count ? capacity - (capacity - *count) / 2 : 0, size;
        enum shm_status status =
            shm_read_blob(reader, bucket, ues + start, (capacity - start) * sizeof *ues, &size);
        if (status == SHM_BUSY || status == SHM_TOO_LARGE)
            return status;
        *count = *count ? join(ues, *count, ues + start, size / sizeof *ues) : size / sizeof *ues;
    }
    return SHM_OK;
}
