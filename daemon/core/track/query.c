/* Queries: the facts' own answers, with what only the configurations can add. */
#include "core/track/ue.h"

#include "nr/timing/occasions/cpu_interval.h"

struct track_report track_describe(const struct track_ue *ue, const struct nr_due_report *due)
{
    const struct track_version *version = &ue->versions[due->fact->config];
    const struct nr_meas_shared *shared = version->meas->shared;
    const struct nr_report_config *config = shared->reports[due->fact->position];
    bool triggered = config->type == NR_REPORTING_APERIODIC;
    return (struct track_report){
        .config = config,
        .measurement = triggered ? shared->triggers[due->cause->id].entries[due->entry].measurement
                                 : config->measurement,
        .owner = version->owner,
        .freshness = nr_due_freshness(&ue->view, due),
    };
}

unsigned track_occasion(const struct track_ue *ue, unsigned cell, int64_t slot, bool pending,
                        struct track_occasion *occasion)
{
    unsigned count = nr_due(&ue->view, cell, slot, pending, &occasion->due);
    for (unsigned i = 0; i < occasion->due.report_count; i++)
        occasion->reports[i] = track_describe(ue, &occasion->due.reports[i]);
    return count;
}

bool track_has_disabled_reports(const struct track_ue *ue)
{
    for (unsigned i = 0; i < ue->version_count; i++)
        if (ue->versions[i].meas && ue->versions[i].meas->shared->disabled_count > 0)
            return true;
    return false;
}

const char *track_disabled_cause(const struct track_ue *ue, unsigned id)
{
    for (unsigned i = ue->version_count; i-- > 0;) {
        const struct nr_disabled_report *report =
            ue->versions[i].meas ? nr_meas_disabled(ue->versions[i].meas, id) : NULL;
        if (report)
            return report->cause;
    }
    return NULL;
}

/* The TCI states follow their activation in the log. */
uint8_t track_activated_tci(const struct nr_view *view, const struct nr_change *activation, unsigned position)
{
    NR_EACH (nr_change, change, &view->changes)
        if (change > activation && change->kind == NR_CHANGE_TCI && change->cell == activation->cell &&
            change->id == activation->id && position - change->tci.first < NR_FACTS_TCI_CHUNK)
            return change->tci.states[position - change->tci.first];
    return NR_FACTS_NONE;
}

struct listing {
    const struct nr_view *view;
    unsigned cell;
    int64_t slot;
    struct nr_transmission *out;
    unsigned count;
    unsigned capacity;
};

static void list_set(struct listing *listing, const struct nr_set *set)
{
    bool im = set->kind == NR_RS_IM;
    const struct nr_change *activation = NULL;
    if (set->time == NR_RS_SEMI_PERSISTENT)
        activation = nr_set_activation(listing->view, listing->cell, im, set->id, listing->slot);
    if (set->time != NR_RS_PERIODIC && !activation)
        return;
    unsigned uplink =
        nr_tdd_uplink(nr_timing(listing->view, nr_carrier(listing->view, listing->cell)), listing->slot);
    for (unsigned i = 0; i < set->count; i++) {
        const struct nr_resource *resource = set->resources[i];
        struct nr_period period = resource->period;
        if (!period.period_slots || nr_phase(listing->slot, period.period_slots) != period.offset_slots ||
            (resource->symbols & uplink))
            continue;
        uint8_t tci = im           ? NR_FACTS_NONE
                      : activation ? track_activated_tci(listing->view, activation, i)
                                   : resource->tci;
        struct nr_transmission one = {listing->slot,
                                      resource->symbols,
                                      (uint8_t)listing->cell,
                                      im,
                                      resource->id,
                                      set->time,
                                      tci == NR_FACTS_NONE ? NR_QCL_NONE : NR_QCL_CONFIGURED,
                                      tci};
        listing->count = nr_add_transmission(listing->out, listing->count, listing->capacity, one);
    }
}

/* From the configuration of the slot, if that has it; else from any other that the cell still has. */
static const struct nr_resource *resource_of(const struct track_ue *ue, const struct nr_view *view,
                                             const struct nr_transmission *one)
{
    const struct nr_resource *found = NULL;
    int in_force = nr_config_at(view, one->cell, one->slot);
    for (unsigned i = 0; i < ue->version_count; i++) {
        const struct nr_meas *meas = ue->versions[i].meas;
        const struct nr_resource *resource =
            meas && meas->shared->cell == one->cell
                ? nr_meas_resource(meas, one->im ? NR_RS_IM : NR_RS_NZP, one->id)
                : NULL;
        if (resource && (!found || (int)i == in_force))
            found = resource;
    }
    return found;
}

unsigned track_transmissions(const struct track_ue *ue, unsigned cell, int64_t slot,
                             struct nr_transmission *out, const struct nr_resource **resources,
                             unsigned capacity)
{
    const struct nr_view *view = track_view(ue);
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, cell);
    if (!carrier || !nr_slot_is_valid(slot))
        return 0;
    struct nr_carrier_state state = nr_carrier_state(view, carrier, slot);
    struct listing listing = {view, cell, slot, out, 0, capacity};
    for (unsigned i = 0; state.active && i < ue->version_count; i++) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, i);
        const struct nr_meas *meas = ue->versions[i].meas;
        if (!meas || config->cell != cell ||
            !nr_config_holds(view, config, slot, config->stage == NR_CONFIG_PENDING))
            continue;
        for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++)
            for (unsigned k = 0; k < meas->shared->set_count[kind]; k++)
                if (meas->shared->sets[kind][k]->bwps >> state.dl_bwp & 1)
                    list_set(&listing, meas->shared->sets[kind][k]);
    }
    unsigned count = nr_triggered_in_slot(view, cell, slot, out, listing.count, capacity), kept = 0;
    for (unsigned i = 0; i < count; i++) {
        const struct nr_resource *resource = resource_of(ue, view, &out[i]);
        if (resource && resources)
            resources[kept] = resource;
        if (resource)
            out[kept++] = out[i];
    }
    return kept;
}

static void count_busy(const struct nr_view *view, const struct nr_fact_carrier *carrier, int64_t slot,
                       struct track_status *status)
{
    struct nr_cpu_walk walk;
    struct nr_cpu_interval interval;
    nr_cpu_walk_begin(&walk, view, false, nr_tick(carrier->clock, slot, 0),
                      nr_tick(carrier->clock, slot + 1, 0));
    while (nr_cpu_walk_next(&walk, &interval))
        for (unsigned symbol = 0; interval.granted && symbol < NR_SLOT_SYMBOLS; symbol++) {
            int64_t tick = nr_tick(carrier->clock, slot, symbol);
            if (tick < interval.start || tick >= interval.end)
                continue;
            status->all_busy[symbol] += interval.cpus;
            if (interval.report->measured_cell == carrier->cell)
                status->busy[symbol] += interval.cpus;
        }
}

static bool is_suspended(const struct nr_view *view, const struct nr_fact_report *row,
                         const struct nr_fact_carrier *own, int64_t slot)
{
    const struct nr_fact_carrier *measured = nr_carrier(view, row->measured_cell),
                                 *pucch = nr_carrier(view, own->pucch_cell);
    struct nr_carrier_state downlink = nr_carrier_state(view, measured, nr_same_time(own, slot, measured));
    unsigned ul_bwp = nr_carrier_state(view, pucch, nr_same_time(own, slot, pucch)).ul_bwp;
    return !downlink.active || downlink.dl_bwp != row->dl_bwp ||
           (row->type == NR_REPORTING_SP_PUCCH && row->pucch[ul_bwp] == NR_FACTS_NONE);
}

bool track_status(const struct track_ue *ue, unsigned cell, int64_t slot, struct track_status *status)
{
    const struct nr_view *view = track_view(ue);
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, cell);
    if (!carrier || !nr_slot_is_valid(slot))
        return false;
    struct nr_carrier_state state = nr_carrier_state(view, carrier, slot);
    *status = (struct track_status){.since = state.since,
                                    .active = state.active,
                                    .pending = track_newest(view, cell, true) >= 0,
                                    .silent = nr_silence(view, carrier, slot),
                                    .dl_bwp = state.dl_bwp,
                                    .ul_bwp = state.ul_bwp,
                                    .cpus = carrier->cpus,
                                    .all_cpus = view->header->cpus};
    int config = nr_config_at(view, cell, slot);
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS]) {
        const struct nr_change *activation =
            row->config == config ? nr_row_activation(view, row, slot) : NULL;
        if (!activation)
            continue;
        status->active_reports |= UINT64_C(1) << row->id;
        status->suspended_reports |= (uint64_t)is_suspended(view, row, carrier, slot) << row->id;
        status->sub_masks[row->id] = activation->report.sub_mask;
    }
    NR_EACH (nr_fact_set, set, &view->sections[NR_SECTION_SETS])
        if (set->config == config && nr_set_activation(view, cell, set->im, set->id, slot))
            status->active_sets[set->im] |= UINT64_C(1) << set->id;
    count_busy(view, carrier, slot, status);
    return true;
}
