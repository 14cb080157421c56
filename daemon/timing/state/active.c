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

struct nr_log_record nr_set_subject(const struct csi_state_reader *reader, unsigned cell, bool im,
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
    struct nr_log_record subject = nr_set_subject(reader, cell, im, id, slot);
    const struct nr_log_record *latest = nr_latest(reader, &subject);
    if (!latest || !latest->active)
        return NULL;
    return latest->slot > nr_carrier_state(reader, nr_carrier(reader, cell), slot).deactivated ? latest
                                                                                               : NULL;
}

bool nr_activates(const struct csi_state_reader *reader, const struct nr_log_record *record,
                  const struct csi_state_report *report)
{
    return record->kind == NR_LOG_REPORT && record->active && record->id == report->id &&
           record->revision == report->revision && record->cell == nr_config_of(reader, report)->cell;
}

/* A BWP switch ends a report on PUSCH (TS 38.214 §5.2.3). Deactivating its cell ends one on PUCCH
 * (§5.2.1.5.2) and, as csid reads it, one on PUSCH too. */
const struct nr_log_record *nr_sp_report_activation(const struct csi_state_reader *reader,
                                                    const struct csi_state_report *report, int64_t slot)
{
    const struct csi_state_carrier *own = nr_carrier(reader, nr_config_of(reader, report)->cell);
    const struct nr_log_record *latest = nr_latest(
        reader, &(struct nr_log_record){slot, NR_LOG_REPORT, own->cell, report->id, report->revision, {{0}}});
    if (!latest || !latest->active)
        return NULL;
    struct nr_carrier_state state = nr_carrier_state(reader, own, slot);
    bool ended = latest->slot <= state.deactivated ||
                 (report->type == NR_REPORTING_SP_PUSCH && latest->slot < state.since);
    return ended ? NULL : latest;
}
