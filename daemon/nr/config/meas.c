#include "nr/config/meas.h"

int nr_meas_report_index(const struct nr_meas *meas, unsigned id)
{
    for (int i = 0; i < meas->shared->report_count; i++)
        if (meas->shared->reports[i]->id == id)
            return i;
    return -1;
}

const struct nr_report_config *nr_meas_report(const struct nr_meas *meas, unsigned id)
{
    int index = nr_meas_report_index(meas, id);
    return index < 0 ? NULL : meas->shared->reports[index];
}

const struct nr_report_slots *nr_meas_slots(const struct nr_meas *meas, unsigned report_id)
{
    int index = nr_meas_report_index(meas, report_id);
    return index < 0 ? NULL : &meas->slots[index];
}

const struct nr_disabled_report *nr_meas_disabled(const struct nr_meas *meas, unsigned id)
{
    for (unsigned i = 0; i < meas->shared->disabled_count; i++)
        if (meas->shared->disabled[i].id == id)
            return &meas->shared->disabled[i];
    return NULL;
}

const struct nr_setting *nr_meas_setting(const struct nr_meas *meas, unsigned id)
{
    for (unsigned i = 0; i < meas->shared->setting_count; i++)
        if (meas->shared->settings[i]->id == id)
            return meas->shared->settings[i];
    return NULL;
}

const struct nr_set *nr_meas_set(const struct nr_meas *meas, enum nr_rs_kind kind, unsigned id)
{
    for (unsigned i = 0; i < meas->shared->set_count[kind]; i++)
        if (meas->shared->sets[kind][i]->id == id)
            return meas->shared->sets[kind][i];
    return NULL;
}

const struct nr_resource *nr_meas_resource(const struct nr_meas *meas, enum nr_rs_kind kind, unsigned id)
{
    for (unsigned i = 0; kind != NR_RS_SSB && i < meas->shared->resource_count[kind]; i++)
        if (meas->shared->resources[kind][i]->id == id)
            return meas->shared->resources[kind][i];
    return NULL;
}

const struct nr_associated_report *nr_meas_first_associated(const struct nr_meas *meas, unsigned report_id)
{
    for (unsigned i = 0; i < meas->shared->trigger_count; i++) {
        const struct nr_trigger_state *state = &meas->shared->triggers[i];
        for (unsigned k = 0; k < state->count; k++)
            if (state->associated[k].report->id == report_id)
                return &state->associated[k];
    }
    return NULL;
}

unsigned nr_aperiodic_offset(const struct nr_measurement *measurement, const struct nr_set *set,
                             unsigned index)
{
    if (set->kind == NR_RS_IM)
        return measurement->channel[0]->trigger_offset_slots;
    if (set->trs && set->count == 4)
        return set->trigger_offset_slots + index / 2;
    if (set == measurement->channel[0])
        return set->trigger_offset_slots + index * measurement->cost.spacing_slots;
    return set->trigger_offset_slots;
}

uint64_t nr_measured_resources(const struct nr_measurement *measurement, unsigned sub_mask)
{
    if (!measurement->sub_count)
        return UINT64_MAX >> (NR_MAX_SET_RESOURCES - measurement->channel[0]->count);
    uint64_t resources = 0;
    for (unsigned i = 0; i < measurement->sub_count; i++)
        if (!sub_mask || sub_mask >> measurement->subs[i].id & 1)
            resources |= measurement->subs[i].resources;
    return resources;
}

const char *nr_reporting_name(enum nr_reporting type)
{
    static const char *const names[] = {"aperiodic", "semiPersistentOnPUSCH", "semiPersistentOnPUCCH",
                                        "periodic"};
    return names[type];
}

const char *nr_rs_time_name(enum nr_rs_time time)
{
    static const char *const names[] = {"aperiodic", "semiPersistent", "periodic", "unused"};
    return names[time];
}
