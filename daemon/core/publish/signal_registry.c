#include "core/publish/signal_registry.h"

#include "core/model/ue_cell.h"
#include "nr/rs/conflict.h"
#include "shm/calendar.h"

struct core_signal core_signal_of(const struct core_cell *cell, const struct nr_resource *resource,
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
static size_t add_distinct(struct core_signal *signals, size_t count, const struct core_signal *signal)
{
    for (size_t i = 0; i < count; i++)
        if (memcmp(&signals[i], signal, sizeof *signal) == 0)
            return count;
    if (count < CORE_MAX_UE_SIGNALS && signal->pdu.signal.band.size > 0)
        signals[count++] = *signal;
    return count;
}

/* `active_sets` is by enum nr_rs_kind. */
static size_t list_recurring(const struct core_cell *cell, const struct nr_meas *meas, unsigned dl_bwp,
                             const uint64_t active_sets[2], struct core_signal signals[CORE_MAX_UE_SIGNALS])
{
    size_t count = 0;
    for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++) {
        for (unsigned i = 0; i < meas->shared->set_count[kind]; i++) {
            const struct nr_set *set = meas->shared->sets[kind][i];
            bool runs = set->time == NR_RS_PERIODIC ||
                        (set->time == NR_RS_SEMI_PERSISTENT && (active_sets[kind] >> set->id & 1));
            for (unsigned k = 0; runs && (set->bwps >> dl_bwp & 1) && k < set->count; k++) {
                struct core_signal signal =
                    core_signal_of(cell, set->resources[k], meas->shared->bwps[dl_bwp], set->trs, set->time);
                count = add_distinct(signals, count, &signal);
            }
        }
    }
    return count;
}

size_t core_recurring_signals(const struct core_ue_cell *ue_cell, int64_t slot,
                              struct core_signal signals[CORE_MAX_UE_SIGNALS])
{
    const struct rrc_config *config = ue_cell->ue->technology->has_signals
                                          ? ue_state_owner(ue_cell->ue->state, ue_cell->serving_cell, false)
                                          : NULL;
    struct ue_state_status status;
    if (!config || !ue_state_status(ue_cell->ue->state, ue_cell->serving_cell, slot, &status) ||
        !status.active || status.dl_bwp >= NR_BWP_IDS)
        return 0;
    return list_recurring(ue_cell->cell, rrc_config_meas(config), status.dl_bwp, status.active_sets, signals);
}

static unsigned bucket_of(const struct core_signal *signal)
{
    return shm_bucket_of(signal->period.period_slots, signal->period.offset_slots);
}

static uint16_t find_registered(const struct core_cell *cell, const struct core_signal *signal)
{
    uint16_t at = cell->lists->registry_buckets[bucket_of(signal)];
    while (at && memcmp(&cell->lists->registry[at].signal, signal, sizeof *signal) != 0)
        at = cell->lists->registry[at].next;
    return at;
}

/* 0 if the registry is full. */
static uint16_t join(const struct core *core, struct core_cell *cell, const struct core_signal *signal)
{
    uint16_t at = find_registered(cell, signal);
    if (!at) {
        at = cell->lists->registry_free;
        if (at)
            cell->lists->registry_free = cell->lists->registry[at].next;
        else if (cell->lists->registry_used <= core->limits.signals)
            at = cell->lists->registry_used++;
        else
            return 0;
        uint16_t *bucket = &cell->lists->registry_buckets[bucket_of(signal)];
        memcpy(&cell->lists->registry[at].signal, signal, sizeof *signal);
        cell->lists->registry[at].users = 0;
        cell->lists->registry[at].next = *bucket;
        *bucket = at;
    }
    cell->lists->registry[at].users++;
    return at;
}

static void leave(struct core_cell *cell, const uint16_t *indices, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct core_registered_signal *registered = &cell->lists->registry[indices[i]];
        if (--registered->users > 0)
            continue;
        uint16_t *at = &cell->lists->registry_buckets[bucket_of(&registered->signal)];
        while (*at != indices[i])
            at = &cell->lists->registry[*at].next;
        *at = registered->next;
        registered->next = cell->lists->registry_free;
        cell->lists->registry_free = indices[i];
    }
}

void core_register_signals(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_signal signals[CORE_MAX_UE_SIGNALS];
    size_t count = core_recurring_signals(ue_cell, ue_cell->cell->now + 1, signals);
    uint32_t index = heap_alloc(&core->heap, count * sizeof(uint16_t));
    if (count > 0 && !index)
        return;
    uint16_t *indices = heap_at(&core->heap, index);
    for (size_t i = 0; i < count; i++) {
        indices[i] = join(core, ue_cell->cell, &signals[i]);
        if (!indices[i]) {
            leave(ue_cell->cell, indices, i);
            heap_free(&core->heap, index, count * sizeof *indices);
            return;
        }
    }
    ue_cell->signals = index;
    ue_cell->signal_count = (uint8_t)count;
    ue_cell->signals_registered = true;
}

void core_unregister_signals(struct core *core, struct core_ue_cell *ue_cell)
{
    if (ue_cell->signal_count > 0) {
        leave(ue_cell->cell, heap_at(&core->heap, ue_cell->signals), ue_cell->signal_count);
        heap_free(&core->heap, ue_cell->signals, ue_cell->signal_count * sizeof(uint16_t));
    }
    ue_cell->signal_count = 0;
    ue_cell->signals_registered = false;
}

static bool is_only_of(const struct core *core, const struct core_ue_cell *ue_cell, uint16_t index)
{
    for (unsigned i = 0; ue_cell && i < ue_cell->signal_count; i++)
        if (((const uint16_t *)heap_at(&core->heap, ue_cell->signals))[i] == index)
            return ue_cell->cell->lists->registry[index].users == 1;
    return false;
}

static bool warn_of_clash(const struct core *core, const struct core_cell *cell,
                          const struct core_ue_cell *ue_cell, const struct core_signal *signal,
                          const struct warnings *warnings)
{
    for (uint16_t at = 1; at < cell->lists->registry_used; at++) {
        const struct core_registered_signal *other = &cell->lists->registry[at];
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
    struct core_signal signals[CORE_MAX_UE_SIGNALS];
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++) {
        size_t count = list_recurring(cell, meas, bwp, every_set, signals);
        for (size_t i = 0; i < count; i++)
            if (!find_registered(cell, &signals[i]) &&
                warn_of_clash(core, cell, ue_cell, &signals[i], warnings))
                return;
    }
}
