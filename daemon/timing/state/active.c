#include "timing/state/active.h"

#include "base/macros.h"

void nr_apply_carrier_records(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                              int64_t slot, struct nr_carrier_state *state)
{
    int64_t dl_slot = NR_SLOT_MIN, ul_slot = NR_SLOT_MIN, active_slot = NR_SLOT_MIN;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_CARRIERS]) {
        if (record->kind > NR_LOG_CELL || record->cell != carrier->cell || record->slot > slot)
            continue;
        state->since = MAX(state->since, record->slot);
        if (record->kind == NR_LOG_CELL) {
            if (!record->active)
                state->deactivated = MAX(state->deactivated, record->slot);
            if (record->slot >= active_slot)
                active_slot = record->slot, state->active = record->active;
            continue;
        }
        if (record->bwp.dl != NR_NO_ID && record->slot >= dl_slot)
            dl_slot = record->slot, state->dl_bwp = record->bwp.dl;
        if (record->bwp.ul != NR_NO_ID && record->slot >= ul_slot)
            ul_slot = record->slot, state->ul_bwp = record->bwp.ul;
    }
}

bool nr_config_holds(const struct csi_state_reader *reader, const struct csi_state_config *config,
                     int64_t slot, bool pending)
{
    if (config->stage == NR_CONFIG_GONE || slot < config->from || slot >= config->until)
        return false;
    if (config->stage == NR_CONFIG_PENDING || !pending)
        return pending == (config->stage == NR_CONFIG_PENDING);
    NR_EACH (csi_state_config, other, &reader->sections[CSI_SECTION_CONFIGS])
        if (other->cell == config->cell && other->stage == NR_CONFIG_PENDING && other->from <= slot)
            return false;
    return true;
}

int nr_config_at(const struct csi_state_reader *reader, unsigned cell, int64_t slot)
{
    int pending = -1;
    for (unsigned i = 0; i < nr_record_count(reader, CSI_SECTION_CONFIGS); i++) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, i);
        if (config->cell == cell && nr_config_holds(reader, config, slot, false))
            return (int)i;
        if (config->cell == cell && config->stage == NR_CONFIG_PENDING && config->from <= slot)
            pending = (int)i;
    }
    return pending;
}

int nr_config_by_serial(const struct csi_state_reader *reader, unsigned cell, unsigned serial)
{
    for (unsigned i = 0; i < nr_record_count(reader, CSI_SECTION_CONFIGS); i++) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, i);
        if (config->cell == cell && config->serial == serial && config->stage != NR_CONFIG_GONE)
            return (int)i;
    }
    return -1;
}

const struct csi_state_trigger_list *nr_trigger_list_of(const struct csi_state_reader *reader, int config)
{
    NR_EACH (csi_state_trigger_list, list, &reader->sections[CSI_SECTION_TRIGGER_LISTS])
        if (list->config == config)
            return list;
    return NULL;
}

const struct csi_state_set *nr_find_set(const struct csi_state_reader *reader, int config, bool im,
                                        unsigned id)
{
    NR_EACH (csi_state_set, set, &reader->sections[CSI_SECTION_SETS])
        if (set->config == config && set->im == im && set->id == id)
            return set;
    return NULL;
}

const struct nr_log_record *nr_latest(const struct csi_state_reader *reader, const struct nr_log_record *like)
{
    const struct nr_log_record *latest = NULL;
    const struct record_array *log = &reader->log_of[nr_log_topic_of(like->kind)];
    NR_EACH (nr_log_record, record, log)
        if (nr_same_subject(record, like) && record->slot <= like->slot &&
            (!latest || record->slot >= latest->slot))
            latest = record;
    return latest;
}

/* What the changes of a set look like. One that does not exist gets an id that none has. */
static struct nr_log_record set_subject(const struct csi_state_reader *reader, unsigned cell, bool im,
                                        unsigned id, int64_t slot)
{
    const struct csi_state_set *set = nr_find_set(reader, nr_config_at(reader, cell, slot), im, id);
    return (struct nr_log_record){.slot = slot,
                                  .kind = im ? NR_LOG_IM_SET : NR_LOG_NZP_SET,
                                  .cell = (uint8_t)cell,
                                  .id = set ? set->id : NR_NO_ID,
                                  .revision = set ? set->revision : 0};
}

const struct nr_log_record *nr_set_activation(const struct csi_state_reader *reader, unsigned cell, bool im,
                                              unsigned id, int64_t slot)
{
    struct nr_log_record subject = set_subject(reader, cell, im, id, slot);
    const struct nr_log_record *latest = nr_latest(reader, &subject);
    if (!latest || !latest->active)
        return NULL;
    return latest->slot > nr_carrier_state(reader, nr_carrier(reader, cell), slot).deactivated ? latest
                                                                                               : NULL;
}

int64_t nr_valid_downlink(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                          int64_t slot)
{
    const struct nr_cell_timing *timing = nr_timing(reader, carrier);
    int64_t earliest = slot - (NR_LONGEST_INVALID_MS << (carrier->clock.mu & 7));
    while (slot >= earliest) {
        int64_t before = nr_tdd_uplink(timing, slot) == NR_WHOLE_SLOT
                             ? slot - 1
                             : nr_slot_before_gap(reader, carrier, slot);
        if (before == slot)
            return slot;
        slot = before;
    }
    return NR_SLOT_MIN;
}

int64_t nr_first_used_occasion(const struct csi_state_report *report, const struct csi_state_signal *signal,
                               int64_t slot)
{
    int earlier = signal->role == NR_SIGNAL_CHANNEL && report->occasions ? report->occasions - 1 : 0;
    return slot - nr_phase(slot - signal->offset_slots, signal->period_slots) -
           earlier * signal->period_slots;
}

bool nr_was_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                     const struct csi_state_signal *signal, int64_t since, int64_t reference)
{
    unsigned cell = report->measured_cell;
    struct nr_occasions occasions = nr_occasions_of(reader, report, signal);
    if (signal->sp_set == NR_NO_ID)
        return nr_is_received(reader, &occasions, since, reference);
    struct nr_log_record subject =
        set_subject(reader, cell, signal->role == NR_SIGNAL_IM, signal->sp_set, reference);
    int64_t deactivated = nr_carrier_state(reader, nr_carrier(reader, cell), reference).deactivated;
    NR_EACH (nr_log_record, on, &reader->log_of[NR_TOPIC_SETS]) {
        if (!nr_same_subject(on, &subject) || !on->active || on->slot <= deactivated)
            continue;
        int64_t last = reference;
        NR_EACH (nr_log_record, off, &reader->log_of[NR_TOPIC_SETS])
            if (nr_same_subject(off, &subject) && !off->active &&
                (off->slot > on->slot || (off->slot == on->slot && off > on)))
                last = MIN(last, off->slot - 1);
        if (nr_is_received(reader, &occasions, MAX(since, on->slot), last))
            return true;
    }
    return false;
}

int64_t nr_configured_in(const struct csi_state_reader *reader, const struct csi_state_report *report)
{
    unsigned cell = nr_config_of(reader, report)->cell;
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS])
        if (config->serial == report->revision && config->cell == cell && config->from != NR_SLOT_MIN)
            return nr_same_time(nr_carrier(reader, cell), config->from,
                                nr_carrier(reader, report->measured_cell));
    return NR_SLOT_MIN;
}

bool nr_is_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                    unsigned sub_mask, int64_t since, int64_t reference)
{
    if (reference == NR_SLOT_MIN)
        return false;
    if (report->flags & NR_REPORT_SSB)
        return true;
    int64_t configured = nr_configured_in(reader, report);
    since = MAX(since, configured);
    bool hears_all = reader->log_of[NR_TOPIC_SILENCES].count == 0;
    for (unsigned i = 0; i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(reader, report, i);
        /* A UE that is never silent has received a periodic resource once enough periods have passed. */
        if (hears_all && signal->sp_set == NR_NO_ID &&
            reference - since >= (int64_t)signal->period_slots * MAX(report->occasions, 1))
            continue;
        if (nr_signal_recurs(signal, sub_mask) && !nr_was_measured(reader, report, signal, since, reference))
            return false;
    }
    return true;
}

bool nr_sets_are_active(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        int64_t reference)
{
    for (unsigned i = 0; nr_record_count(reader, CSI_SECTION_SETS) && i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(reader, report, i);
        if (signal->period_slots && signal->sp_set != NR_NO_ID &&
            !nr_set_activation(reader, report->measured_cell, signal->role == NR_SIGNAL_IM, signal->sp_set,
                               reference))
            return false;
    }
    return true;
}
