#include "core/track/saved.h"

#include "base/macros.h"
#include "core/track/ue.h"
#include "nr/timing/occasions/cpu_occupancy.h"

#include <string.h>

#define AT_LAST (NR_FOREVER - 1)

static void save_sets(const struct nr_view *view, int config, struct track_saved *saved)
{
    NR_EACH (nr_fact_set, set, &view->sections[NR_SECTION_SETS]) {
        const struct nr_change *on =
            set->config == config ? nr_set_activation(view, saved->cell, set->im, set->id, AT_LAST) : NULL;
        if (!on)
            continue;
        struct track_saved_set *entry = &saved->sets[saved->set_count++];
        *entry =
            (struct track_saved_set){.im = set->im, .id = set->id, .tci_count = set->im ? 0 : set->count};
        for (unsigned i = 0; i < entry->tci_count; i++)
            entry->tci[i] = track_activated_tci(view, on, i);
    }
}

/* A pattern is saved with the cell in whose slots it was given. */
static void save_patterns(const struct nr_view *view, struct track_saved *saved)
{
    for (unsigned kind = 0; kind < COUNT_OF(saved->patterns); kind++) {
        int64_t latest = INT64_MIN;
        NR_EACH (nr_change, change, &view->changes) {
            int64_t from = nr_tick(nr_carrier(view, change->cell)->clock, change->slot, 0);
            if (change->kind != NR_CHANGE_PATTERN || change->id != kind || from < latest)
                continue;
            latest = from;
            saved->patterns[kind] =
                (struct track_saved_pattern){change->cell == saved->cell ? change->silence.slots : 0,
                                             change->silence.period_slots, change->silence.offset_slots};
        }
    }
}

bool track_save(const struct track_ue *ue, unsigned cell, struct track_saved *saved)
{
    const struct nr_view *view = track_view(ue);
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, cell);
    if (!carrier)
        return false;
    struct nr_carrier_state state = nr_carrier_state(view, carrier, AT_LAST);
    memset(saved, 0, offsetof(struct track_saved, reports));
    saved->cell = carrier->cell;
    saved->active = state.active;
    saved->dl_bwp = state.dl_bwp;
    saved->ul_bwp = state.ul_bwp;
    int config = nr_config_at(view, cell, AT_LAST);
    const struct nr_fact_offers *offers = nr_offers_of(view, config);
    for (unsigned bwp = 0; offers && bwp < NR_BWP_IDS; bwp++) {
        const struct nr_change *change = nr_latest(
            view, &(struct nr_change){
                      AT_LAST, NR_CHANGE_SUBSELECTION, carrier->cell, (uint8_t)bwp, offers->revision, {{0}}});
        if (!change)
            continue;
        saved->subselected |= (uint8_t)(1U << bwp);
        memcpy(saved->subselections[bwp], change->selected, NR_SUBSELECTION_OCTETS);
    }
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS]) {
        const struct nr_change *on = row->config == config ? nr_row_activation(view, row, AT_LAST) : NULL;
        if (on)
            saved->reports[saved->report_count++] = (struct track_saved_report){
                row->id, on->report.sub_mask, on->report.start_symbol, on->report.symbols, on->report.phase};
    }
    save_sets(view, config, saved);
    save_patterns(view, saved);
    return true;
}

/* A restoration runs twice: to check and count, and then with `next` set, to write. */
struct restoring {
    const struct nr_view *view;
    const struct track_saved *saved;
    int config;
    unsigned count;
    struct nr_change *next;
    struct nr_change spare;
};

static struct nr_change *add(struct restoring *restoring, enum nr_change_kind kind, unsigned id,
                             unsigned revision)
{
    struct nr_change *change = restoring->next ? restoring->next++ : &restoring->spare;
    restoring->count++;
    *change = (struct nr_change){NR_EVER,     (uint8_t)kind,     restoring->saved->cell,
                                 (uint8_t)id, (uint8_t)revision, {{0}}};
    return change;
}

static bool restore_report(struct restoring *restoring, const struct track_saved_report *report,
                           struct error *error)
{
    NR_EACH (nr_fact_report, row, &restoring->view->sections[NR_SECTION_ROWS]) {
        if (row->config != restoring->config || row->id != report->id || row->type == NR_REPORTING_PERIODIC)
            continue;
        if ((report->sub_mask & ~row->sub_mask) || (row->sub_mask && !report->sub_mask))
            return refuse(error, "report %u: it has no sub-configurations 0x%02x", report->id,
                          report->sub_mask);
        if (row->type == NR_REPORTING_SP_PUSCH &&
            (report->phase_slots >= MAX(row->period_slots, 1) || !report->symbols ||
             report->start_symbol + report->symbols > NR_SLOT_SYMBOLS))
            return refuse(error, "report %u: phase %u and %u symbols from %u do not fit its PUSCH",
                          report->id, report->phase_slots, report->symbols, report->start_symbol);
        struct nr_change *change = add(restoring, NR_CHANGE_REPORT, row->id, row->revision);
        change->report.active = true;
        change->report.sub_mask = report->sub_mask;
        change->report.start_symbol = report->start_symbol;
        change->report.symbols = report->symbols;
        change->report.phase = report->phase_slots;
        return true;
    }
    return refuse(error, "report %u is not a semi-persistent one", report->id);
}

static bool restore_set(struct restoring *restoring, const struct track_saved_set *saved, struct error *error)
{
    const struct nr_fact_set *set = nr_find_set(restoring->view, restoring->config, saved->im, saved->id);
    if (!set || saved->tci_count != (saved->im ? 0 : set->count))
        return refuse(error, "set %u is not a semi-persistent one with %u TCI states", saved->id,
                      saved->tci_count);
    add(restoring, saved->im ? NR_CHANGE_IM_SET : NR_CHANGE_NZP_SET, set->id, set->revision)->active = true;
    for (unsigned first = 0; first < saved->tci_count; first += NR_FACTS_TCI_CHUNK) {
        struct nr_change *change = add(restoring, NR_CHANGE_TCI, set->id, set->revision);
        change->tci.first = (uint8_t)first;
        memcpy(change->tci.states, saved->tci + first, MIN(saved->tci_count - first, NR_FACTS_TCI_CHUNK));
    }
    return true;
}

static bool restore_changes(struct restoring *restoring, struct error *error)
{
    const struct track_saved *saved = restoring->saved;
    const struct nr_fact_offers *offers = nr_offers_of(restoring->view, restoring->config);
    if (saved->subselected && !offers)
        return refuse(error, "it has a subselection, but no trigger states");
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++)
        if (saved->subselected >> bwp & 1)
            memcpy(add(restoring, NR_CHANGE_SUBSELECTION, bwp, offers->revision)->selected,
                   saved->subselections[bwp], NR_SUBSELECTION_OCTETS);
    for (unsigned kind = 0; kind < COUNT_OF(saved->patterns); kind++) {
        struct track_saved_pattern pattern = saved->patterns[kind];
        if (!pattern.slots)
            continue;
        if (pattern.slots > pattern.period_slots || pattern.offset_slots >= pattern.period_slots)
            return refuse(error, "%u silent slots from %u do not fit a period of %u", pattern.slots,
                          pattern.offset_slots, pattern.period_slots);
        struct nr_change *change = add(restoring, NR_CHANGE_PATTERN, kind, 0);
        change->silence.slots = pattern.slots;
        change->silence.period_slots = pattern.period_slots;
        change->silence.offset_slots = pattern.offset_slots;
    }
    for (unsigned i = 0; i < saved->report_count; i++)
        if (!restore_report(restoring, &saved->reports[i], error))
            return false;
    for (unsigned i = 0; i < saved->set_count; i++)
        if (!restore_set(restoring, &saved->sets[i], error))
            return false;
    return true;
}

static bool has_room(const struct track_ue *ue, const struct restoring *restoring)
{
    size_t size = track_facts(ue)->size + restoring->count * sizeof(struct nr_change);
    NR_EACH (nr_change, change, &restoring->view->changes)
        size -= change->cell == restoring->saved->cell ? sizeof *change : 0;
    return size <= ue->capacity;
}

static void write_restored(struct nr_facts *facts, struct restoring *restoring)
{
    const struct track_saved *saved = restoring->saved;
    const struct nr_fact_carrier *carrier = nr_carrier(restoring->view, saved->cell);
    struct nr_change *log = nr_writable(facts, restoring->view->changes.first);
    unsigned count = restoring->view->changes.count;
    restoring->next = log;
    for (unsigned i = 0; i < count; i++)
        if (log[i].cell != saved->cell)
            *restoring->next++ = log[i];
    restore_changes(restoring, NULL);
    facts->size = (uint32_t)((uint8_t *)restoring->next - (uint8_t *)facts);
    struct nr_fact_carrier *edited = nr_writable(facts, carrier);
    edited->since = NR_EVER;
    edited->dl_bwp = saved->dl_bwp;
    edited->ul_bwp = saved->ul_bwp;
    edited->flags =
        (uint8_t)((carrier->flags & ~NR_CARRIER_ACTIVE) | (saved->active ? NR_CARRIER_ACTIVE : 0));
}

bool track_restore(struct track_ue *ue, const struct track_saved *saved, struct error *error)
{
    const struct nr_view *view = track_view(ue);
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, saved->cell);
    if (!carrier || saved->dl_bwp >= NR_BWP_IDS || saved->ul_bwp >= NR_BWP_IDS)
        return refuse(error, "the UE has no serving cell %u with DL BWP %u and UL BWP %u", saved->cell,
                      saved->dl_bwp, saved->ul_bwp);
    if (saved->report_count > NR_REPORT_IDS || saved->set_count > TRACK_SAVED_SETS)
        return refuse(error, "serving cell %u: %u reports and %u sets are too many", saved->cell,
                      saved->report_count, saved->set_count);
    struct restoring restoring = {
        .view = view, .saved = saved, .config = nr_config_at(view, saved->cell, AT_LAST)};
    if (!restore_changes(&restoring, error))
        return refuse_in(error, "serving cell %u", saved->cell);
    while (!has_room(ue, &restoring))
        if (!track_grow(ue, NR_FACTS_MAX_CHANGES))
            return refuse(error, "serving cell %u: %s", saved->cell, nr_ruling_text(NR_RULING_NO_ROOM));
    write_restored(track_own_facts(ue), &restoring);
    track_reopen(ue);
    nr_cpu_patterns_update(track_own_facts(ue), view, INT64_MIN);
    track_reopen(ue);
    return true;
}
