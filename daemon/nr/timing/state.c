#include "nr/timing/state.h"

#include "base/macros.h"

void nr_apply_carrier_changes(const struct nr_view *view, const struct nr_fact_carrier *carrier, int64_t slot,
                              struct nr_carrier_state *state)
{
    int64_t dl_slot = NR_EVER, ul_slot = NR_EVER, active_slot = NR_EVER;
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_CARRIERS]) {
        if (change->kind > NR_CHANGE_CELL || change->cell != carrier->cell || change->slot > slot)
            continue;
        state->since = MAX(state->since, change->slot);
        if (change->kind == NR_CHANGE_CELL) {
            if (!change->active)
                state->deactivated = MAX(state->deactivated, change->slot);
            if (change->slot >= active_slot)
                active_slot = change->slot, state->active = change->active;
            continue;
        }
        if (change->bwp.dl != NR_FACTS_NONE && change->slot >= dl_slot)
            dl_slot = change->slot, state->dl_bwp = change->bwp.dl;
        if (change->bwp.ul != NR_FACTS_NONE && change->slot >= ul_slot)
            ul_slot = change->slot, state->ul_bwp = change->bwp.ul;
    }
}

bool nr_config_holds(const struct nr_view *view, const struct nr_fact_config *config, int64_t slot,
                     bool pending)
{
    if (config->stage == NR_CONFIG_GONE || slot < config->from || slot >= config->until)
        return false;
    if (config->stage == NR_CONFIG_PENDING || !pending)
        return pending == (config->stage == NR_CONFIG_PENDING);
    NR_EACH (nr_fact_config, other, &view->sections[NR_SECTION_CONFIGS])
        if (other->cell == config->cell && other->stage == NR_CONFIG_PENDING && other->from <= slot)
            return false;
    return true;
}

int nr_config_at(const struct nr_view *view, unsigned cell, int64_t slot)
{
    int pending = -1;
    for (unsigned i = 0; i < nr_records(view, NR_SECTION_CONFIGS); i++) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, i);
        if (config->cell == cell && nr_config_holds(view, config, slot, false))
            return (int)i;
        if (config->cell == cell && config->stage == NR_CONFIG_PENDING && config->from <= slot)
            pending = (int)i;
    }
    return pending;
}

int nr_config_by_serial(const struct nr_view *view, unsigned cell, unsigned serial)
{
    for (unsigned i = 0; i < nr_records(view, NR_SECTION_CONFIGS); i++) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, i);
        if (config->cell == cell && config->serial == serial && config->stage != NR_CONFIG_GONE)
            return (int)i;
    }
    return -1;
}

const struct nr_fact_offers *nr_offers_of(const struct nr_view *view, int config)
{
    NR_EACH (nr_fact_offers, offers, &view->sections[NR_SECTION_OFFERS])
        if (offers->config == config)
            return offers;
    return NULL;
}

const struct nr_fact_set *nr_find_set(const struct nr_view *view, int config, bool im, unsigned id)
{
    NR_EACH (nr_fact_set, set, &view->sections[NR_SECTION_SETS])
        if (set->config == config && set->im == im && set->id == id)
            return set;
    return NULL;
}

const struct nr_change *nr_latest(const struct nr_view *view, const struct nr_change *like)
{
    const struct nr_change *latest = NULL;
    const struct nr_table *log = &view->log_of[nr_log_topic_of(like->kind)];
    NR_EACH (nr_change, change, log)
        if (nr_same_subject(change, like) && change->slot <= like->slot &&
            (!latest || change->slot >= latest->slot))
            latest = change;
    return latest;
}

/* What the changes of a set look like. One that does not exist gets an id that none has. */
static struct nr_change set_subject(const struct nr_view *view, unsigned cell, bool im, unsigned id,
                                    int64_t slot)
{
    const struct nr_fact_set *set = nr_find_set(view, nr_config_at(view, cell, slot), im, id);
    return (struct nr_change){.slot = slot,
                              .kind = im ? NR_CHANGE_IM_SET : NR_CHANGE_NZP_SET,
                              .cell = (uint8_t)cell,
                              .id = set ? set->id : NR_FACTS_NONE,
                              .revision = set ? set->revision : 0};
}

const struct nr_change *nr_set_activation(const struct nr_view *view, unsigned cell, bool im, unsigned id,
                                          int64_t slot)
{
    struct nr_change subject = set_subject(view, cell, im, id, slot);
    const struct nr_change *latest = nr_latest(view, &subject);
    if (!latest || !latest->active)
        return NULL;
    return latest->slot > nr_carrier_state(view, nr_carrier(view, cell), slot).deactivated ? latest : NULL;
}

int64_t nr_valid_downlink(const struct nr_view *view, const struct nr_fact_carrier *carrier, int64_t slot)
{
    const struct nr_cell_timing *timing = nr_timing(view, carrier);
    int64_t earliest = slot - (NR_LONGEST_INVALID_MS << (carrier->clock.mu & 7));
    while (slot >= earliest) {
        int64_t before =
            nr_tdd_uplink(timing, slot) == NR_WHOLE_SLOT ? slot - 1 : nr_slot_before_gap(view, carrier, slot);
        if (before == slot)
            return slot;
        slot = before;
    }
    return NR_EVER;
}

int64_t nr_first_used_occasion(const struct nr_fact_report *fact, const struct nr_fact_signal *signal,
                               int64_t slot)
{
    int earlier = signal->role == NR_SIGNAL_CHANNEL && fact->occasions ? fact->occasions - 1 : 0;
    return slot - nr_phase(slot - signal->offset_slots, signal->period_slots) -
           earlier * signal->period_slots;
}

bool nr_was_measured(const struct nr_view *view, const struct nr_fact_report *fact,
                     const struct nr_fact_signal *signal, int64_t since, int64_t reference)
{
    unsigned cell = fact->measured_cell;
    struct nr_occasions occasions = nr_occasions_of(view, fact, signal);
    if (signal->sp_set == NR_FACTS_NONE)
        return nr_is_received(view, &occasions, since, reference);
    struct nr_change subject =
        set_subject(view, cell, signal->role == NR_SIGNAL_IM, signal->sp_set, reference);
    int64_t deactivated = nr_carrier_state(view, nr_carrier(view, cell), reference).deactivated;
    NR_EACH (nr_change, on, &view->log_of[NR_LOG_SETS]) {
        if (!nr_same_subject(on, &subject) || !on->active || on->slot <= deactivated)
            continue;
        int64_t last = reference;
        NR_EACH (nr_change, off, &view->log_of[NR_LOG_SETS])
            if (nr_same_subject(off, &subject) && !off->active &&
                (off->slot > on->slot || (off->slot == on->slot && off > on)))
                last = MIN(last, off->slot - 1);
        if (nr_is_received(view, &occasions, MAX(since, on->slot), last))
            return true;
    }
    return false;
}

int64_t nr_configured_in(const struct nr_view *view, const struct nr_fact_report *fact)
{
    unsigned cell = nr_config_of(view, fact)->cell;
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS])
        if (config->serial == fact->revision && config->cell == cell && config->from != NR_EVER)
            return nr_same_time(nr_carrier(view, cell), config->from, nr_carrier(view, fact->measured_cell));
    return NR_EVER;
}

bool nr_is_measured(const struct nr_view *view, const struct nr_fact_report *fact, unsigned sub_mask,
                    int64_t since, int64_t reference)
{
    if (reference == NR_EVER)
        return false;
    if (fact->flags & NR_FACT_SSB)
        return true;
    int64_t configured = nr_configured_in(view, fact);
    since = MAX(since, configured);
    bool hears_all = view->log_of[NR_LOG_SILENCES].count == 0;
    for (unsigned i = 0; i < fact->signal_count; i++) {
        const struct nr_fact_signal *signal = nr_signal(view, fact, i);
        /* A UE that is never silent has received a periodic resource once enough periods have passed. */
        if (hears_all && signal->sp_set == NR_FACTS_NONE &&
            reference - since >= (int64_t)signal->period_slots * MAX(fact->occasions, 1))
            continue;
        if (nr_signal_recurs(signal, sub_mask) && !nr_was_measured(view, fact, signal, since, reference))
            return false;
    }
    return true;
}

bool nr_sets_are_active(const struct nr_view *view, const struct nr_fact_report *fact, int64_t reference)
{
    for (unsigned i = 0; nr_records(view, NR_SECTION_SETS) && i < fact->signal_count; i++) {
        const struct nr_fact_signal *signal = nr_signal(view, fact, i);
        if (signal->period_slots && signal->sp_set != NR_FACTS_NONE &&
            !nr_set_activation(view, fact->measured_cell, signal->role == NR_SIGNAL_IM, signal->sp_set,
                               reference))
            return false;
    }
    return true;
}
