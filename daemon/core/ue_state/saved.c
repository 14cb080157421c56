#include "core/ue_state/saved.h"

#include <string.h>

#include "base/macros.h"
#include "core/ue_state/body.h"
#include "core/ue_state/query.h"
#include "timing/cpu/cpu_occupancy.h"

#define LAST_SLOT (NR_SLOT_MAX - 1)

static void save_sets(const struct csi_state_reader *reader, int config, struct ue_state_saved *saved)
{
    NR_EACH (csi_state_set, set, &reader->sections[CSI_SECTION_SETS]) {
        const struct nr_log_record *on =
            set->config == config ? nr_set_activation(reader, saved->cell, set->im, set->id, LAST_SLOT)
                                  : NULL;
        if (!on)
            continue;
        struct ue_state_saved_set *saved_set = &saved->sets[saved->set_count++];
        *saved_set =
            (struct ue_state_saved_set){.im = set->im, .id = set->id, .tci_count = set->im ? 0 : set->count};
        for (unsigned i = 0; i < saved_set->tci_count; i++)
            saved_set->tci[i] = ue_state_activated_tci(reader, on, i);
    }
}

/* A pattern is saved with the cell in whose slots it was given. */
static void save_patterns(const struct csi_state_reader *reader, struct ue_state_saved *saved)
{
    for (unsigned kind = 0; kind < COUNT_OF(saved->patterns); kind++) {
        int64_t latest = INT64_MIN;
        NR_EACH (nr_log_record, record, &reader->log) {
            int64_t from = nr_tick(nr_carrier(reader, record->cell)->clock, record->slot, 0);
            if (record->kind != NR_LOG_PATTERN || record->id != kind || from < latest)
                continue;
            latest = from;
            saved->patterns[kind] =
                (struct ue_state_saved_pattern){record->cell == saved->cell ? record->silence.slots : 0,
                                                record->silence.period_slots, record->silence.offset_slots};
        }
    }
}

bool ue_state_save(const struct ue_state *ue, unsigned cell, struct ue_state_saved *saved)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    if (!carrier)
        return false;
    struct nr_carrier_state state = nr_carrier_state(reader, carrier, LAST_SLOT);
    memset(saved, 0, offsetof(struct ue_state_saved, reports));
    saved->cell = carrier->cell;
    saved->active = state.active;
    saved->dl_bwp = state.dl_bwp;
    saved->ul_bwp = state.ul_bwp;
    int config = nr_config_at(reader, cell, LAST_SLOT);
    const struct csi_state_trigger_list *list = nr_trigger_list_of(reader, config);
    for (unsigned bwp = 0; list && bwp < NR_BWP_IDS; bwp++) {
        const struct nr_log_record *record = nr_latest(
            reader, &(struct nr_log_record){
                        LAST_SLOT, NR_LOG_SUBSELECTION, carrier->cell, (uint8_t)bwp, list->revision, {{0}}});
        if (!record)
            continue;
        saved->subselected |= (uint8_t)(1U << bwp);
        memcpy(saved->subselections[bwp], record->selected, NR_SUBSELECTION_OCTETS);
    }
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        const struct nr_log_record *on =
            report->config == config ? nr_sp_report_activation(reader, report, LAST_SLOT) : NULL;
        if (on)
            saved->reports[saved->report_count++] =
                (struct ue_state_saved_report){report->id, on->report.sub_mask, on->report.start_symbol,
                                               on->report.symbols, on->report.phase};
    }
    save_sets(reader, config, saved);
    save_patterns(reader, saved);
    return true;
}

/* A restoration runs twice: to check and count, and then with `next` set, to write. */
struct restoring {
    const struct csi_state_reader *reader;
    const struct ue_state_saved *saved;
    int config;
    unsigned count;
    struct nr_log_record *next;
    struct nr_log_record spare;
};

static struct nr_log_record *add(struct restoring *restoring, enum nr_log_kind kind, unsigned id,
                                 unsigned revision)
{
    struct nr_log_record *record = restoring->next ? restoring->next++ : &restoring->spare;
    restoring->count++;
    *record = (struct nr_log_record){NR_SLOT_MIN, (uint8_t)kind,     restoring->saved->cell,
                                     (uint8_t)id, (uint8_t)revision, {{0}}};
    return record;
}

static bool restore_report(struct restoring *restoring, const struct ue_state_saved_report *report,
                           struct error *error)
{
    NR_EACH (csi_state_report, periodic_report, &restoring->reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        if (periodic_report->config != restoring->config || periodic_report->id != report->id ||
            periodic_report->type == NR_REPORTING_PERIODIC)
            continue;
        if ((report->sub_mask & ~periodic_report->sub_mask) ||
            (periodic_report->sub_mask && !report->sub_mask))
            return refuse(error, "report %u: it has no sub-configurations 0x%02x", report->id,
                          report->sub_mask);
        if (periodic_report->type == NR_REPORTING_SP_PUSCH &&
            (report->phase_slots >= MAX(periodic_report->period_slots, 1) || !report->symbols ||
             report->start_symbol + report->symbols > NR_SLOT_SYMBOLS))
            return refuse(error, "report %u: phase %u and %u symbols from %u do not fit its PUSCH",
                          report->id, report->phase_slots, report->symbols, report->start_symbol);
        struct nr_log_record *record =
            add(restoring, NR_LOG_REPORT, periodic_report->id, periodic_report->revision);
        record->report.active = true;
        record->report.sub_mask = report->sub_mask;
        record->report.start_symbol = report->start_symbol;
        record->report.symbols = report->symbols;
        record->report.phase = report->phase_slots;
        return true;
    }
    return refuse(error, "report %u is not a semi-persistent one", report->id);
}

static bool restore_set(struct restoring *restoring, const struct ue_state_saved_set *saved,
                        struct error *error)
{
    const struct csi_state_set *set = nr_find_set(restoring->reader, restoring->config, saved->im, saved->id);
    if (!set || saved->tci_count != (saved->im ? 0 : set->count))
        return refuse(error, "set %u is not a semi-persistent one with %u TCI states", saved->id,
                      saved->tci_count);
    add(restoring, saved->im ? NR_LOG_IM_SET : NR_LOG_NZP_SET, set->id, set->revision)->active = true;
    for (unsigned first = 0; first < saved->tci_count; first += CSI_STATE_TCI_CHUNK) {
        struct nr_log_record *record = add(restoring, NR_LOG_TCI, set->id, set->revision);
        record->tci.first = (uint8_t)first;
        memcpy(record->tci.states, saved->tci + first, MIN(saved->tci_count - first, CSI_STATE_TCI_CHUNK));
    }
    return true;
}

static bool restore_log(struct restoring *restoring, struct error *error)
{
    const struct ue_state_saved *saved = restoring->saved;
    const struct csi_state_trigger_list *list = nr_trigger_list_of(restoring->reader, restoring->config);
    if (saved->subselected && !list)
        return refuse(error, "it has a subselection, but no trigger states");
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++)
        if (saved->subselected >> bwp & 1)
            memcpy(add(restoring, NR_LOG_SUBSELECTION, bwp, list->revision)->selected,
                   saved->subselections[bwp], NR_SUBSELECTION_OCTETS);
    for (unsigned kind = 0; kind < COUNT_OF(saved->patterns); kind++) {
        struct ue_state_saved_pattern pattern = saved->patterns[kind];
        if (!pattern.slots)
            continue;
        if (pattern.slots > pattern.period_slots || pattern.offset_slots >= pattern.period_slots)
            return refuse(error, "%u silent slots from %u do not fit a period of %u", pattern.slots,
                          pattern.offset_slots, pattern.period_slots);
        struct nr_log_record *record = add(restoring, NR_LOG_PATTERN, kind, 0);
        record->silence.slots = pattern.slots;
        record->silence.period_slots = pattern.period_slots;
        record->silence.offset_slots = pattern.offset_slots;
    }
    for (unsigned i = 0; i < saved->report_count; i++)
        if (!restore_report(restoring, &saved->reports[i], error))
            return false;
    for (unsigned i = 0; i < saved->set_count; i++)
        if (!restore_set(restoring, &saved->sets[i], error))
            return false;
    return true;
}

static bool fits_log(const struct ue_state *ue, const struct restoring *restoring)
{
    size_t size = ue_state_csi_state(ue)->size + restoring->count * sizeof(struct nr_log_record);
    NR_EACH (nr_log_record, record, &restoring->reader->log)
        size -= record->cell == restoring->saved->cell ? sizeof *record : 0;
    return size <= ue->capacity;
}

static void write_restored(struct csi_state *csi_state, struct restoring *restoring)
{
    const struct ue_state_saved *saved = restoring->saved;
    const struct csi_state_carrier *carrier = nr_carrier(restoring->reader, saved->cell);
    struct nr_log_record *log = nr_writable(csi_state, restoring->reader->log.first);
    unsigned count = restoring->reader->log.count;
    restoring->next = log;
    for (unsigned i = 0; i < count; i++)
        if (log[i].cell != saved->cell)
            *restoring->next++ = log[i];
    restore_log(restoring, NULL);
    csi_state->size = (uint32_t)((uint8_t *)restoring->next - (uint8_t *)csi_state);
    struct csi_state_carrier *edited = nr_writable(csi_state, carrier);
    edited->since = NR_SLOT_MIN;
    edited->dl_bwp = saved->dl_bwp;
    edited->ul_bwp = saved->ul_bwp;
    edited->flags =
        (uint8_t)((carrier->flags & ~NR_CARRIER_ACTIVE) | (saved->active ? NR_CARRIER_ACTIVE : 0));
}

bool ue_state_restore(struct ue_state *ue, const struct ue_state_saved *saved, struct error *error)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, saved->cell);
    if (!carrier || saved->dl_bwp >= NR_BWP_IDS || saved->ul_bwp >= NR_BWP_IDS)
        return refuse(error, "the UE has no serving cell %u with DL BWP %u and UL BWP %u", saved->cell,
                      saved->dl_bwp, saved->ul_bwp);
    if (saved->report_count > NR_REPORT_IDS || saved->set_count > UE_STATE_SAVED_SETS)
        return refuse(error, "serving cell %u: %u reports and %u sets are too many", saved->cell,
                      saved->report_count, saved->set_count);
    struct restoring restoring = {
        .reader = reader, .saved = saved, .config = nr_config_at(reader, saved->cell, LAST_SLOT)};
    if (!restore_log(&restoring, error))
        return refuse_in(error, "serving cell %u", saved->cell);
    while (!fits_log(ue, &restoring))
        if (!ue_state_grow(ue, CSI_STATE_MAX_LOG))
            return refuse(error, "serving cell %u: %s", saved->cell, nr_ruling_text(NR_RULING_NO_ROOM));
    write_restored(ue_state_own_csi_state(ue), &restoring);
    ue_state_reopen(ue);
    nr_cpu_patterns_update(ue_state_own_csi_state(ue), reader, INT64_MIN);
    ue_state_reopen(ue);
    return true;
}
