/* The CSI-RS and CSI-IM that a cell must transmit. Standing ones are registered once for all UEs that share
 * them; a UE whose signals are changing, or are triggered, is on the watch list and is asked each time. */
#include "core/parts.h"
#include "nr/rs/conflict.h"

enum {
    MOST_OF_ONE_UE = 255
}; /* RRC allows 192 NZP CSI-RS and 32 CSI-IM resources */

static struct core_signal signal_of(const struct core_cell *cell, const struct nr_resource *resource,
                                    struct nr_band bwp, bool trs, unsigned time)
{
    struct core_signal signal;
    memset(&signal, 0, sizeof signal); /* compared as octets */
    signal.pdu = nr_rs_pdu_of(resource, bwp, cell->mu, trs);
    if (time != NR_RS_APERIODIC)
        signal.period = resource->period;
    signal.time = (uint8_t)time;
    signal.tci = resource->kind == NR_RS_NZP && time == NR_RS_PERIODIC ? resource->tci : NR_NO_TCI;
    return signal;
}

/* Adds a signal to a list, unless one of the same timing covers it. */
static size_t add_standing(struct core_signal *signals, size_t count, const struct core_signal *signal)
{
    for (size_t i = 0; i < count; i++)
        if (memcmp(&signals[i], signal, sizeof *signal) == 0)
            return count;
    if (count < MOST_OF_ONE_UE && signal->pdu.signal.band.size > 0)
        signals[count++] = *signal;
    return count;
}

/* `active_sets` is by enum nr_rs_kind. */
static size_t list_standing(const struct core_cell *cell, const struct nr_meas *meas, unsigned dl_bwp,
                            const uint64_t active_sets[2], struct core_signal signals[MOST_OF_ONE_UE])
{
    size_t count = 0;
    for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++) {
        for (unsigned i = 0; i < meas->shared->set_count[kind]; i++) {
            const struct nr_set *set = meas->shared->sets[kind][i];
            bool runs = set->time == NR_RS_PERIODIC ||
                        (set->time == NR_RS_SEMI_PERSISTENT && (active_sets[kind] >> set->id & 1));
            for (unsigned k = 0; runs && (set->bwps >> dl_bwp & 1) && k < set->count; k++) {
                struct core_signal signal =
                    signal_of(cell, set->resources[k], meas->shared->bwps[dl_bwp], set->trs, set->time);
                count = add_standing(signals, count, &signal);
            }
        }
    }
    return count;
}

static size_t standing_of(const struct core_ue_cell *ue_cell, int64_t slot,
                          struct core_signal signals[MOST_OF_ONE_UE])
{
    const struct rrc_config *config =
        ue_cell->ue->state ? ue_state_owner(ue_cell->ue->state, ue_cell->index, false) : NULL;
    struct ue_state_status status;
    if (!config || !ue_state_status(ue_cell->ue->state, ue_cell->index, slot, &status) || !status.active ||
        status.dl_bwp >= NR_BWP_IDS)
        return 0;
    return list_standing(ue_cell->cell, rrc_config_meas(config), status.dl_bwp, status.active_sets, signals);
}

static unsigned bucket_of(const struct core_signal *signal)
{
    return shm_bucket_of(signal->period.period_slots, signal->period.offset_slots);
}

static uint16_t find_entry(const struct core_cell *cell, const struct core_signal *signal)
{
    uint16_t at = cell->lists->standing_buckets[bucket_of(signal)];
    while (at && memcmp(&cell->lists->standing[at].signal, signal, sizeof *signal) != 0)
        at = cell->lists->standing[at].next;
    return at;
}

/* 0 if the registry is full. */
static uint16_t join(const struct core *core, struct core_cell *cell, const struct core_signal *signal)
{
    uint16_t at = find_entry(cell, signal);
    if (!at) {
        at = cell->lists->standing_free;
        if (at)
            cell->lists->standing_free = cell->lists->standing[at].next;
        else if (cell->lists->standing_used <= core->limits.signals)
            at = cell->lists->standing_used++;
        else
            return 0;
        uint16_t *bucket = &cell->lists->standing_buckets[bucket_of(signal)];
        memcpy(&cell->lists->standing[at].signal, signal, sizeof *signal);
        cell->lists->standing[at].users = 0;
        cell->lists->standing[at].next = *bucket;
        *bucket = at;
    }
    cell->lists->standing[at].users++;
    return at;
}

static void leave(struct core_cell *cell, const uint16_t *entries, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct core_standing *entry = &cell->lists->standing[entries[i]];
        if (--entry->users > 0)
            continue;
        uint16_t *at = &cell->lists->standing_buckets[bucket_of(&entry->signal)];
        while (*at != entries[i])
            at = &cell->lists->standing[*at].next;
        *at = entry->next;
        entry->next = cell->lists->standing_free;
        cell->lists->standing_free = entries[i];
    }
}

/* Without room the link stays on the watch list, which costs time and gives the same answers. */
void core_register_signals(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_signal signals[MOST_OF_ONE_UE];
    size_t count = standing_of(ue_cell, ue_cell->cell->now + 1, signals);
    uint32_t position = heap_alloc(&core->heap, count * sizeof(uint16_t));
    if (count > 0 && !position)
        return;
    uint16_t *entries = heap_at(&core->heap, position);
    for (size_t i = 0; i < count; i++) {
        entries[i] = join(core, ue_cell->cell, &signals[i]);
        if (!entries[i]) {
            leave(ue_cell->cell, entries, i);
            heap_free(&core->heap, position, count * sizeof *entries);
            return;
        }
    }
    ue_cell->signals = position;
    ue_cell->signal_count = (uint8_t)count;
    ue_cell->standing = true;
}

void core_unregister_signals(struct core *core, struct core_ue_cell *ue_cell)
{
    if (ue_cell->signal_count > 0) {
        leave(ue_cell->cell, heap_at(&core->heap, ue_cell->signals), ue_cell->signal_count);
        heap_free(&core->heap, ue_cell->signals, ue_cell->signal_count * sizeof(uint16_t));
    }
    ue_cell->signal_count = 0;
    ue_cell->standing = false;
}

static bool is_only_of(const struct core *core, const struct core_ue_cell *ue_cell, uint16_t entry)
{
    for (unsigned i = 0; ue_cell && i < ue_cell->signal_count; i++)
        if (((const uint16_t *)heap_at(&core->heap, ue_cell->signals))[i] == entry)
            return ue_cell->cell->lists->standing[entry].users == 1;
    return false;
}

static bool warn_of_clash(const struct core *core, const struct core_cell *cell,
                          const struct core_ue_cell *ue_cell, const struct core_signal *signal,
                          const struct warnings *warnings)
{
    for (uint16_t at = 1; at < cell->lists->standing_used; at++) {
        const struct core_standing *other = &cell->lists->standing[at];
        int64_t slot = other->users ? nr_rs_common_slot(signal->period, other->signal.period) : -1;
        struct nr_rs_clash clash;
        if (slot < 0 || !nr_rs_clash(&signal->pdu.signal, &other->signal.pdu.signal, &clash) ||
            is_only_of(core, ue_cell, at))
            continue;
        warning(warnings,
                "cell %u: a resource of period %u and offset %u shares elements with a different one of "
                "another UE, first in slot %" PRId64 ", symbol %u, subcarrier %u of CRB %u",
                cell->id, signal->period.period_slots, signal->period.offset_slots, slot, clash.symbol,
                clash.subcarrier, clash.crb);
        return true;
    }
    return false;
}

void core_warn_of_signals(const struct core *core, const struct core_cell *cell,
                          const struct core_ue_cell *ue_cell, const struct nr_meas *meas,
                          const struct warnings *warnings)
{
    static const uint64_t every_set[2] = {UINT64_MAX, UINT64_MAX};
    struct core_signal signals[MOST_OF_ONE_UE];
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++) {
        size_t count = list_standing(cell, meas, bwp, every_set, signals);
        for (size_t i = 0; i < count; i++)
            if (!find_entry(cell, &signals[i]) && warn_of_clash(core, cell, ue_cell, &signals[i], warnings))
                return;
    }
}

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
    struct nr_transmission sent[MOST_OF_ONE_UE];
    const struct nr_resource *resources[MOST_OF_ONE_UE];
    struct ue_state_status status;
    unsigned count =
        state ? ue_state_transmissions(state, ue_cell->index, listing->slot, sent, resources, MOST_OF_ONE_UE)
              : 0;
    if (count == 0 || !ue_state_status(state, ue_cell->index, listing->slot, &status) ||
        status.dl_bwp >= NR_BWP_IDS)
        return;
    for (unsigned i = 0; i < count; i++) {
        if (!with_aperiodic_nzp && !sent[i].im && sent[i].time == NR_RS_APERIODIC)
            continue;
        bool trs = is_for_tracking(ue_state_owner(state, ue_cell->index, false), resources[i]) ||
                   is_for_tracking(ue_state_owner(state, ue_cell->index, true), resources[i]);
        struct core_signal signal =
            signal_of(ue_cell->cell, resources[i], core_ue_cell_bwps(listing->core, ue_cell)[status.dl_bwp],
                      trs, sent[i].time);
        signal.tci = sent[i].tci;
        list(listing, &signal);
    }
}

static void list_cell(struct listing *listing)
{
    const struct core_cell *cell = listing->cell;
    unsigned buckets[SHM_CALENDAR_PERIODS];
    shm_buckets_at(listing->slot, buckets);
    for (unsigned i = 0; i < SHM_CALENDAR_PERIODS; i++)
        for (uint16_t at = cell->lists->standing_buckets[buckets[i]]; at; at = cell->lists->standing[at].next)
            if (nr_rs_occurs(cell->lists->standing[at].signal.period, listing->slot))
                list(listing, &cell->lists->standing[at].signal);
    for (const struct core_watch *watch = cell->watched; watch; watch = watch->next)
        if (!watch->ue_cell->standing || listing->slot <= watch->until)
            list_ue_cell(listing, watch->ue_cell, true);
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
            listing.count = standing_of(ue_cell, listing.slot, listing.signals);
        else
            list_ue_cell(&listing, ue_cell, scope == CORE_SIGNALS_OF_UE);
    }
    *signals = listing.signals;
    *count = listing.count;
    return CORE_OK;
}
