#include "timing/cpu/cpu_pattern.h"

#include "base/macros.h"

int64_t nr_occasion_number(const struct csi_state_report *report, int64_t slot)
{
    unsigned period = MAX(report->period_slots, 1);
    slot -= report->offset_slots;
    return (slot - nr_phase(slot, period)) / period;
}

bool nr_cpu_pattern_refuses(const struct nr_cpu_pattern *pattern, int64_t occasion)
{
    uint64_t bit = (uint64_t)occasion - (uint64_t)pattern->first_occasion;
    if (occasion < pattern->first_occasion || (bit >= pattern->count && pattern->cycle == 0))
        return false;
    if (bit >= pattern->count)
        bit = (uint64_t)pattern->count - pattern->cycle + (bit - pattern->count) % pattern->cycle;
    return bit < NR_CPU_PATTERN_BITS && (pattern->refused[bit / 64] >> bit % 64 & 1);
}

bool nr_cpu_pattern_is_clear(const struct nr_cpu_pattern *pattern)
{
    uint64_t any = 0;
    for (unsigned i = 0; i < COUNT_OF(pattern->refused); i++)
        any |= pattern->refused[i];
    return any == 0;
}

bool nr_gets_cpus(const struct csi_state_reader *reader, unsigned index, int64_t slot)
{
    const struct nr_cpu_pattern *pattern = nr_record(reader, CSI_SECTION_CPU_PATTERNS, index);
    return pattern->count == 0 ||
           !nr_cpu_pattern_refuses(
               pattern, nr_occasion_number(nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, index), slot));
}

void nr_cpu_pattern_keep(struct nr_cpu_pattern *pattern, int64_t first, int64_t last)
{
    struct nr_cpu_pattern kept = {.first_occasion = first};
    last = MIN(last, first + NR_CPU_PATTERN_BITS - 1);
    if (!nr_cpu_pattern_is_clear(pattern))
        for (int64_t occasion = first; occasion <= last; occasion++)
            nr_cpu_pattern_set(&kept, occasion, nr_cpu_pattern_refuses(pattern, occasion));
    nr_cpu_pattern_reach(&kept, last);
    *pattern = kept;
}

void nr_cpu_pattern_reach(struct nr_cpu_pattern *pattern, int64_t occasion)
{
    int64_t count = MIN(occasion - pattern->first_occasion + 1, NR_CPU_PATTERN_BITS);
    pattern->count = (uint16_t)MAX(count, pattern->count);
}

void nr_cpu_pattern_set(struct nr_cpu_pattern *pattern, int64_t occasion, bool refused)
{
    int64_t bit = occasion - pattern->first_occasion;
    nr_cpu_pattern_reach(pattern, occasion);
    if (bit < 0 || bit >= NR_CPU_PATTERN_BITS)
        return;
    uint64_t *word = &pattern->refused[bit / 64], mask = UINT64_C(1) << bit % 64;
    *word = refused ? *word | mask : *word & ~mask;
}

struct nr_cpu_losses nr_cpu_pattern_losses(const struct nr_cpu_pattern *pattern)
{
    struct nr_cpu_losses losses = {0, pattern->cycle};
    if (pattern->provisional && pattern->count > NR_CPU_PATTERN_PAST)
        losses.occasions = (pattern->count - (unsigned)NR_CPU_PATTERN_PAST) / 2;
    for (unsigned back = 1; back <= losses.occasions; back++)
        losses.refused += nr_cpu_pattern_refuses(pattern, pattern->first_occasion + pattern->count - back);
    return losses;
}
