#include "core/ue_state/compile/compare.h"

#include <string.h>

bool ue_state_same_set(const struct nr_set *a, const struct nr_set *b)
{
    if (a == b || !a || !b)
        return a == b;
    if (a->kind != b->kind || a->id != b->id || a->time != b->time || a->bwps != b->bwps ||
        a->count != b->count)
        return false;
    for (unsigned i = 0; a->resources && i < a->count; i++)
        if (a->resources[i]->id != b->resources[i]->id)
            return false;
    return true;
}

static bool same_sets(const struct nr_measurement *a, const struct nr_measurement *b)
{
    if (a->channel_count != b->channel_count)
        return false;
    for (unsigned i = 0; i < a->channel_count; i++)
        if (!ue_state_same_set(a->channel[i], b->channel[i]))
            return false;
    return ue_state_same_set(a->im, b->im) && ue_state_same_set(a->nzp_interference, b->nzp_interference);
}

static bool same_slots(const struct nr_report_slots *a, const struct nr_report_slots *b)
{
    return a->period_slots == b->period_slots && a->offset_slots == b->offset_slots &&
           memcmp(a->pucch, b->pucch, sizeof a->pucch) == 0;
}

/* Of a disabled report, only its type and its slots are known. */
static bool same_disabled_report(const struct nr_meas *a, const struct nr_meas *b, unsigned id)
{
    const struct nr_disabled_report *x = nr_meas_disabled(a, id), *y = nr_meas_disabled(b, id);
    return x && y && x->type == y->type &&
           same_slots(&a->disabled_slots[x - a->shared->disabled],
                      &b->disabled_slots[y - b->shared->disabled]);
}

bool ue_state_same_report(const struct nr_meas *a, const struct nr_meas *b, unsigned id)
{
    if (!a || !b)
        return false;
    const struct nr_report_config *x = nr_meas_report(a, id), *y = nr_meas_report(b, id);
    if (!x || !y)
        return same_disabled_report(a, b, id);
    if (!same_slots(nr_meas_slots(a, id), nr_meas_slots(b, id)))
        return false;
    return x == y ||
           (x->type == y->type && x->carrier == y->carrier && x->dl_bwp == y->dl_bwp &&
            x->cqi_table == y->cqi_table && x->restrict_channel == y->restrict_channel &&
            x->restrict_interference == y->restrict_interference &&
            x->measurement->layout == y->measurement->layout && same_sets(x->measurement, y->measurement));
}

bool ue_state_same_triggers(const struct nr_meas *a, const struct nr_meas *b)
{
    if (!a || !b || a->shared->trigger_count != b->shared->trigger_count)
        return false;
    for (unsigned i = 0; i < a->shared->trigger_count; i++) {
        const struct nr_trigger_state *x = &a->shared->triggers[i], *y = &b->shared->triggers[i];
        if (x->count != y->count || x->disabled_reports != y->disabled_reports)
            return false;
        for (unsigned k = 0; k < x->count; k++)
            if (x->associated[k].report->id != y->associated[k].report->id ||
                x->associated[k].sub_mask != y->associated[k].sub_mask ||
                !same_sets(x->associated[k].measurement, y->associated[k].measurement))
                return false;
    }
    return true;
}
