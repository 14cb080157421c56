#include "nr/rs/triggered.h"

static unsigned add_once(struct nr_rs_triggered *list, unsigned count, struct nr_rs_triggered item)
{
    for (unsigned i = 0; i < count; i++)
        if (list[i].resource == item.resource && list[i].offset_slots == item.offset_slots)
            return count;
    if (count < NR_RS_MAX_TRIGGERED)
        list[count++] = item;
    return count;
}

static unsigned add_set(struct nr_rs_triggered *list, unsigned count,
                        const struct nr_associated_report *associated, const struct nr_set *set)
{
    const struct nr_measurement *measurement = associated->measurement;
    if (!set || set->kind == NR_RS_SSB || set->time != NR_RS_APERIODIC)
        return count;
    bool narrowed = measurement->sub_count && set != measurement->nzp_interference;
    uint64_t measured = narrowed ? nr_measured_resources(measurement, associated->sub_mask) : UINT64_MAX;
    for (unsigned k = 0; k < set->count; k++)
        if (measured >> k & 1)
            count = add_once(
                list, count,
                (struct nr_rs_triggered){set->resources[k], nr_aperiodic_offset(measurement, set, k)});
    return count;
}

unsigned nr_rs_triggered_by(const struct nr_meas_shared *shared, unsigned state,
                            struct nr_rs_triggered list[NR_RS_MAX_TRIGGERED])
{
    unsigned count = 0;
    for (unsigned i = 0; i < shared->triggers[state].count; i++) {
        const struct nr_associated_report *associated = &shared->triggers[state].associated[i];
        if (associated->report->carrier != shared->cell)
            continue;
        for (unsigned k = 0; k < associated->measurement->channel_count; k++)
            count = add_set(list, count, associated, associated->measurement->channel[k]);
        count = add_set(list, count, associated, associated->measurement->im);
        count = add_set(list, count, associated, associated->measurement->nzp_interference);
    }
    return count;
}
