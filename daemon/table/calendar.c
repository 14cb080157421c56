/* The calendar's buckets, and the search for the UEs that may report in a slot. */
#include <string.h>

#include "base/macros.h"
#include "table/reader.h"

/* The buckets of each period follow those of the shorter ones. */
static const uint16_t periods[TABLE_CALENDAR_PERIODS] = {1,  2,  4,  5,  8,  10,  16,
                                                         20, 32, 40, 64, 80, 160, TABLE_CALENDAR_SLOTS};

unsigned table_bucket_of(uint32_t period, uint32_t offset)
{
    unsigned first = TABLE_CALENDAR_BUCKETS;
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

unsigned table_period_of(unsigned bucket)
{
    return split_period(&bucket);
}

void table_mark_phases(unsigned bucket, uint64_t phases[TABLE_CALENDAR_SLOTS / 64])
{
    unsigned period = periods[split_period(&bucket)];
    for (unsigned phase = bucket; phase < TABLE_CALENDAR_SLOTS; phase += period)
        phases[phase / 64] |= UINT64_C(1) << phase % 64;
}

void table_buckets_at(int64_t slot, unsigned buckets[TABLE_CALENDAR_PERIODS])
{
    unsigned phase = table_phase_of(slot);
    for (unsigned i = 0, first = 0; i < TABLE_CALENDAR_PERIODS; first += periods[i++])
        buckets[i] = first + phase % periods[i];
}

/* Joins the ascending `more` to the ascending `ues`, which has room for both. */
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

enum table_status table_candidates(const struct table_view *view, const struct table_cell *cell, int64_t slot,
                                   uint32_t *ues, size_t capacity, size_t *count)
{
    unsigned buckets[TABLE_CALENDAR_PERIODS];
    table_buckets_at(slot, buckets);
    *count = 0;
    const struct table_calendar *calendar = table_calendar_of(view, cell);
    uint32_t used =
        atomic_load_explicit(&cell->periods, memory_order_acquire) & ((1U << TABLE_CALENDAR_PERIODS) - 1);
    for (; used; used &= used - 1) {
        const table_blob *bucket = &calendar->buckets[buckets[__builtin_ctz(used)]];
        if (table_blob_size(atomic_load_explicit(bucket, memory_order_relaxed)) == 0)
            continue;
        /* Later buckets land in the upper half of the room that is left, and are joined from there. */
        size_t start = *count ? capacity - (capacity - *count) / 2 : 0, size;
        enum table_status status =
            table_read_blob(view, bucket, ues + start, (capacity - start) * sizeof *ues, &size);
        if (status == TABLE_BUSY || status == TABLE_TOO_LARGE)
            return status;
        *count = *count ? join(ues, *count, ues + start, size / sizeof *ues) : size / sizeof *ues;
    }
    return TABLE_OK;
}
