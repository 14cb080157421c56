#include "core/ue_state/query.h"

#include "core/ue_state/body.h"
#include "nr/config/cost.h"
#include "nr/rs/aperiodic_rs.h"
#include "timing/cpu/cpu_interval.h"
#include "timing/due/collisions.h"
#include "timing/reports/triggered_rs.h"
#include "timing/state/silence.h"

struct ue_state_report ue_state_describe(const struct ue_state *ue, const struct nr_due_report *due)
{
    const struct ue_state_version *version = &ue->versions[due->setting->config];
    const struct nr_meas_shared *shared = version->meas->shared;
    const struct nr_report_config *config = shared->reports[due->setting->position];
    bool triggered = config->type == NR_REPORTING_APERIODIC;
    return (struct ue_state_report){
        .config = config,
        .measurement = triggered ? shared->triggers[due->cause->id].associated[due->state_index].measurement
                                 : config->measurement,
        .owner = version->owner,
        .status = nr_due_update_status(&ue->reader, due),
    };
}

unsigned ue_state_occasion(const struct ue_state *ue, unsigned cell, int64_t slot, bool pending,
                           struct ue_state_occasion *occasion)
{
    unsigned count = nr_due(&ue->reader, cell, slot, pending, &occasion->due);
    for (unsigned i = 0; i < occasion->due.report_count; i++)
        occasion->reports[i] = ue_state_describe(ue, &occasion->due.reports[i]);
    return count;
}

bool ue_state_has_faults(const struct ue_state *ue)
{
    for (unsigned i = 0; i < ue->version_count; i++)
        if (ue->versions[i].meas && ue->versions[i].meas->shared->has_faults)
            return true;
    return false;
}

const char *ue_state_disabled_cause(const struct ue_state *ue, unsigned id)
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
uint8_t ue_state_activated_tci(const struct csi_state_reader *reader, const struct nr_log_record *activation,
                               unsigned index)
{
    NR_EACH (nr_log_record, record, &reader->log)
        if (record > activation && record->kind == NR_LOG_TCI && record->cell == activation->cell &&
            record->id == activation->id && index - record->tci.first < CSI_STATE_TCI_CHUNK)
            return record->tci.states[index - record->tci.first];
    return NR_NO_ID;
}

struct listing {
    const struct csi_state_reader *reader;
    unsigned cell;
    int64_t slot;
    struct nr_transmission *out;
    unsigned count;
    unsigned capacity;
};

static void list_set(struct listing *listing, const struct nr_set *set)
{
    bool im = set->kind == NR_RS_IM;
    const struct nr_log_record *activation = NULL;
    if (set->time == NR_RS_SEMI_PERSISTENT)
        activation = nr_set_activation(listing->reader, listing->cell, im, set->id, listing->slot);
    if (set->time != NR_RS_PERIODIC && !activation)
        return;
    unsigned uplink =
        nr_tdd_uplink(nr_timing(listing->reader, nr_carrier(listing->reader, listing->cell)), listing->slot);
    for (unsigned i = 0; i < set->count; i++) {
        const struct nr_resource *resource = set->resources[i];
        struct nr_period period = resource->period;
        if (!period.period_slots || nr_phase(listing->slot, period.period_slots) != period.offset_slots ||
            (resource->symbols & uplink))
            continue;
        uint8_t tci = im           ? NR_NO_ID
                      : activation ? ue_state_activated_tci(listing->reader, activation, i)
                                   : resource->tci;
        struct nr_transmission one = {listing->slot,
                                      resource->symbols,
                                      (uint8_t)listing->cell,
                                      im,
                                      resource->id,
                                      set->time,
                                      tci == NR_NO_ID ? NR_QCL_NONE : NR_QCL_CONFIGURED,
                                      tci};
        listing->count = nr_add_transmission(listing->out, listing->count, listing->capacity, one);
    }
}

/* From the configuration of the slot, if that has it; else from any other that the cell still has. */
static const struct nr_resource *resource_of(const struct ue_state *ue, const struct csi_state_reader *reader,
                                             const struct nr_transmission *one)
{
    const struct nr_resource *found = NULL;
    int in_force = nr_config_at(reader, one->cell, one->slot);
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

unsigned ue_state_transmissions(const struct ue_state *ue, unsigned cell, int64_t slot,
                                struct nr_transmission *out, const struct nr_resource **resources,
                                unsigned capacity)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    if (!carrier || !nr_slot_is_valid(slot))
        return 0;
    struct nr_carrier_state state = nr_carrier_state(reader, carrier, slot);
    struct listing listing = {reader, cell, slot, out, 0, capacity};
    for (unsigned i = 0; state.active && i < ue->version_count; i++) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, i);
        const struct nr_meas *meas = ue->versions[i].meas;
        if (!meas || config->cell != cell ||
            !nr_config_holds(reader, config, slot, config->stage == NR_CONFIG_PENDING))
            continue;
        for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++)
            for (unsigned k = 0; k < meas->shared->set_count[kind]; k++)
                if (meas->shared->sets[kind][k]->bwps >> state.dl_bwp & 1)
                    list_set(&listing, meas->shared->sets[kind][k]);
    }
    unsigned count = nr_triggered_in_slot(reader, cell, slot, out, listing.count, capacity), described = 0;
    for (unsigned i = 0; i < count; i++) {
        const struct nr_resource *resource = resource_of(ue, reader, &out[i]);
        if (resource && resources)
            resources[described] = resource;
        if (resource)
            out[described++] = out[i];
    }
    return described;
}

static void count_busy(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                       int64_t slot, struct ue_state_status *status)
{
    struct nr_cpu_walk walk;
    struct nr_cpu_interval interval;
    nr_cpu_walk_begin(&walk, reader, false, nr_tick(carrier->clock, slot, 0),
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

static bool is_suspended(const struct csi_state_reader *reader, const struct csi_state_report *report,
                         const struct csi_state_carrier *own, int64_t slot)
{
    const struct csi_state_carrier *measured = nr_carrier(reader, report->measured_cell),
                                   *pucch = nr_carrier(reader, own->pucch_cell);
    struct nr_carrier_state downlink = nr_carrier_state(reader, measured, nr_same_time(own, slot, measured));
    unsigned ul_bwp = nr_carrier_state(reader, pucch, nr_same_time(own, slot, pucch)).ul_bwp;
    return !downlink.active || downlink.dl_bwp != report->dl_bwp ||
           (report->type == NR_REPORTING_SP_PUCCH && report->pucch[ul_bwp] == NR_NO_ID);
}

bool ue_state_status(const struct ue_state *ue, unsigned cell, int64_t slot, struct ue_state_status *status)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    if (!carrier || !nr_slot_is_valid(slot))
        return false;
    struct nr_carrier_state state = nr_carrier_state(reader, carrier, slot);
    *status = (struct ue_state_status){.since = state.since,
                                       .active = state.active,
                                       .pending = ue_state_newest(reader, cell, true) >= 0,
                                       .silent = nr_silence(reader, carrier, slot),
                                       .dl_bwp = state.dl_bwp,
                                       .ul_bwp = state.ul_bwp,
                                       .cpus = carrier->cpus,
                                       .all_cpus = reader->header->cpus};
    int config = nr_config_at(reader, cell, slot);
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        const struct nr_log_record *activation =
            report->config == config ? nr_sp_report_activation(reader, report, slot) : NULL;
        if (!activation)
            continue;
        status->active_reports |= UINT64_C(1) << report->id;
        status->suspended_reports |= (uint64_t)is_suspended(reader, report, carrier, slot) << report->id;
        status->sub_masks[report->id] = activation->report.sub_mask;
    }
    NR_EACH (csi_state_set, set, &reader->sections[CSI_SECTION_SETS])
        if (set->config == config && nr_set_activation(reader, cell, set->im, set->id, slot))
            status->active_sets[set->im] |= UINT64_C(1) << set->id;
    count_busy(reader, carrier, slot, status);
    return true;
}

static void guess_costs(const struct nr_meas_shared *shared, const struct ue_state_caps *caps,
                        struct ue_state_caps *guesses)
{
    for (unsigned i = 0; i < shared->report_count; i++)
        nr_cost_guess(shared->reports[i]->measurement, shared->mu, &caps->cost, &guesses->cost);
}

struct ue_state_caps ue_state_guesses(const struct ue_state *ue)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    struct ue_state_caps caps = ue_state_setup_of(ue).caps, guesses = {0};
    bool aggregates = nr_record_count(reader, CSI_SECTION_CARRIERS) > 1;
    if (!caps.cpus_per_carrier)
        guesses.cpus_per_carrier =
            ((const struct csi_state_carrier *)nr_record(reader, CSI_SECTION_CARRIERS, 0))->cpus;
    if (!caps.cpus && aggregates)
        guesses.cpus = reader->header->cpus;
    /* Only triggers are checked against the limits on active resources and ports. */
    NR_EACH (csi_state_trigger_list, list, &reader->sections[CSI_SECTION_TRIGGER_LISTS]) {
        guesses.resources_per_carrier = caps.resources_per_carrier ? 0 : list->max_resources;
        guesses.ports_per_carrier = caps.ports_per_carrier ? 0 : list->max_ports;
        guesses.resources = caps.resources || !aggregates ? 0 : reader->header->max_resources;
        guesses.ports = caps.ports || !aggregates ? 0 : reader->header->max_ports;
    }
    for (unsigned i = 0; i < ue->version_count; i++)
        if (ue->versions[i].meas)
            guess_costs(ue->versions[i].meas->shared, &caps, &guesses);
    return guesses;
}
