#include "core/query/signals.h"

#include "core/model/ue_cell.h"
#include "core/publish/pending_change.h"
#include "core/publish/signal_registry.h"
#include "core/slot.h"
#include "nr/rs/conflict.h"
#include "shm/calendar.h"

struct listing {
    const struct core *core;
    const struct core_cell *cell;
    int64_t slot;
    struct core_signal *signals;
    size_t count;
};

/* Nothing can be sent on uplink symbols, and the UE expects nothing there (TS 38.213 §11.1). */
static void list(struct listing *listing, const struct core_signal *signal)
{
    struct nr_rs_cell cell = {.timing = listing->cell->setup.timing};
    if (signal->pdu.signal.band.size == 0 ||
        nr_rs_obstacles(&cell, &signal->pdu.signal, listing->slot) & NR_RS_ON_UPLINK)
        return;
    struct core_signal joined = *signal;
    /* A wider band may now reach one that was listed apart, so look again after each merge. */
    for (size_t i = 0; i < listing->count;) {
        if (nr_rs_merge(&listing->signals[i].pdu, &joined.pdu)) {
            joined = listing->signals[i];
            listing->signals[i] = listing->signals[--listing->count];
            i = 0;
        } else {
            i++;
        }
    }
    if (listing->count < CORE_MAX_SIGNALS)
        listing->signals[listing->count++] = joined;
}

static bool is_for_tracking(const struct rrc_config *config, const struct nr_resource *resource)
{
    const struct nr_meas_shared *shared = config ? rrc_config_meas(config)->shared : NULL;
    for (unsigned i = 0; shared && i < shared->set_count[NR_RS_NZP]; i++) {
        const struct nr_set *set = shared->sets[NR_RS_NZP][i];
        for (unsigned k = 0; set->trs && k < set->count; k++)
            if (set->resources[k] == resource)
                return true;
    }
    return false;
}

static void list_ue_cell(struct listing *listing, const struct core_ue_cell *ue_cell, bool with_aperiodic_nzp)
{
    const struct ue_state *state = ue_cell->ue->state;
    struct nr_transmission sent[CORE_MAX_UE_SIGNALS];
    const struct nr_resource *resources[CORE_MAX_UE_SIGNALS];
    struct ue_state_status status;
    unsigned count = ue_cell->ue->technology->has_signals
                         ? ue_state_transmissions(state, ue_cell->serving_cell, listing->slot, sent,
                                                  resources, CORE_MAX_UE_SIGNALS)
                         : 0;
    if (count == 0 || !ue_state_status(state, ue_cell->serving_cell, listing->slot, &status) ||
        status.dl_bwp >= NR_BWP_IDS)
        return;
    for (unsigned i = 0; i < count; i++) {
        if (!with_aperiodic_nzp && !sent[i].im && sent[i].time == NR_RS_APERIODIC)
            continue;
        bool trs = is_for_tracking(ue_state_owner(state, ue_cell->serving_cell, false), resources[i]) ||
                   is_for_tracking(ue_state_owner(state, ue_cell->serving_cell, true), resources[i]);
        struct core_signal signal =
            core_signal_of(ue_cell->cell, resources[i],
                           core_ue_cell_bwps(listing->core, ue_cell)[status.dl_bwp], trs, sent[i].time);
        signal.tci = sent[i].tci;
        list(listing, &signal);
    }
}

/* The registry has most signals. Only the UEs whose signals are changing, or are triggered, are asked. */
static void list_cell(struct listing *listing)
{
    const struct core_cell *cell = listing->cell;
    unsigned buckets[SHM_CALENDAR_PERIODS];
    shm_buckets_at(listing->slot, buckets);
    for (unsigned i = 0; i < SHM_CALENDAR_PERIODS; i++)
        for (uint16_t at = cell->lists->registry_buckets[buckets[i]]; at; at = cell->lists->registry[at].next)
            if (nr_rs_occurs(cell->lists->registry[at].signal.period, listing->slot))
                list(listing, &cell->lists->registry[at].signal);
    const struct core_pending_change *change;
    LIST_FOREACH (change, &cell->pending_changes, in_list)
        if (!change->ue_cell->signals_registered || listing->slot <= change->until)
            list_ue_cell(listing, change->ue_cell, true);
}

enum core_status core_signals(struct core *core, struct core_time time, enum core_signal_scope scope,
                              uint64_t ue_id, const struct core_signal **signals, size_t *count,
                              struct error *error)
{
    struct listing listing = {
        .core = core, .cell = core_find_cell(core, time.cell, NULL), .signals = core->signals};
    enum core_status status = core_unwrap(core, time, &listing.slot, error);
    if (status != CORE_OK)
        return status;
    if (scope == CORE_SIGNALS_OF_CELL) {
        list_cell(&listing);
    } else {
        const struct core_ue_cell *ue_cell = core_find_ue_cell(core, ue_id, time.cell, error);
        if (!ue_cell)
            return CORE_NOT_FOUND;
        if (scope == CORE_SIGNALS_STANDING)
            listing.count = core_recurring_signals(ue_cell, listing.slot, listing.signals);
        else
            list_ue_cell(&listing, ue_cell, scope == CORE_SIGNALS_OF_UE);
    }
    *signals = listing.signals;
    *count = listing.count;
    return CORE_OK;
}
