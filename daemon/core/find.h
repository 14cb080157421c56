/* Small questions to the core's state. Private to core/. */
#ifndef CORE_FIND_H
#define CORE_FIND_H

#include "base/hash.h"
#include "core/state.h"

/* Finding things. Each gives NULL if there is none; those with an `error` then say so. */

static inline struct core_cell *core_find_cell(const struct core *core, uint32_t cell_id, struct error *error)
{
    struct core_cell *cell = core->by_id[hash_below(cell_id, CORE_MAX_CELLS)];
    while (cell && cell->id != cell_id)
        cell = cell->hash_next;
    if (!cell)
        error_set(error, "cell %u: there is no such cell", cell_id);
    return cell;
}

static inline struct core_ue *core_find_ue(const struct core *core, uint64_t ue_id, struct error *error)
{
    uint32_t position = shm_find_ue(&core->shm.reader, ue_id);
    if (!position)
        error_set(error, "UE %" PRIu64 ": there is no such UE", ue_id);
    return position ? &core->ues[position] : NULL;
}

static inline struct core_ue_cell *core_ue_cell_on(const struct core_ue *ue, uint32_t cell_id,
                                                   struct error *error)
{
    struct core_ue_cell *ue_cell = ue->ue_cells;
    while (ue_cell && ue_cell->cell->id != cell_id)
        ue_cell = ue_cell->next;
    if (!ue_cell)
        error_set(error, "UE %" PRIu64 ": cell %u does not serve it", ue->id, cell_id);
    return ue_cell;
}

static inline struct core_ue_cell *core_find_ue_cell(const struct core *core, uint64_t ue_id,
                                                     uint32_t cell_id, struct error *error)
{
    const struct core_ue *ue = core_find_ue(core, ue_id, error);
    return ue ? core_ue_cell_on(ue, cell_id, error) : NULL;
}

static inline struct core_ue_cell *core_ue_cell_at(const struct core_ue *ue, unsigned index)
{
    struct core_ue_cell *ue_cell = ue->ue_cells;
    while (ue_cell && ue_cell->index != index)
        ue_cell = ue_cell->next;
    return ue_cell;
}

static inline uint32_t core_rnti_key(const struct core_cell *cell, uint16_t rnti)
{
    return cell->position << 16 | rnti;
}

/* Where the search for a key starts. */
static inline struct core_rnti *core_rnti_home(const struct core *core, uint32_t key)
{
    return &core->rntis[hash_below(key, core->rnti_places)];
}

static inline struct core_rnti *core_rnti_after(const struct core *core, struct core_rnti *place)
{
    return place + 1 == core->rntis + core->rnti_places ? core->rntis : place + 1;
}

/* The place that holds a key, or the empty one that would. */
static inline struct core_rnti *core_rnti_place(const struct core *core, uint32_t key)
{
    struct core_rnti *place = core_rnti_home(core, key);
    while (place->key != key && place->ue_cell)
        place = core_rnti_after(core, place);
    return place;
}

static inline struct core_ue_cell *core_find_rnti(const struct core *core, const struct core_cell *cell,
                                                  uint32_t rnti)
{
    uint32_t ue_cell =
        rnti <= UINT16_MAX ? core_rnti_place(core, core_rnti_key(cell, (uint16_t)rnti))->ue_cell : 0;
    return ue_cell ? &core->ue_cells[ue_cell] : NULL;
}

static inline struct core_ue_cell *core_find_source(const struct core *core, const struct core_cell *cell,
                                                    int64_t slot, const struct core_source *source,
                                                    struct error *error)
{
    if (source->by_id)
        return core_find_ue_cell(core, source->ue, cell->id, error);
    struct core_ue_cell *ue_cell = core_find_rnti(core, cell, source->rnti);
    if (ue_cell && slot >= ue_cell->rnti_from)
        return ue_cell;
    error_set(error, ue_cell ? "RNTI 0x%04x has just changed its owner" : "no UE has RNTI 0x%04x",
              source->rnti);
    return NULL;
}

/* Whether an occasion agrees with all that the source says of it. */
static inline bool core_source_fits(const struct core_source *source, unsigned channel,
                                    unsigned pucch_resource, unsigned variant)
{
    return (!source->has_channel || source->channel == channel) &&
           (!source->has_pucch_resource || pucch_resource == NR_NO_ID ||
            source->pucch_resource == pucch_resource) &&
           (source->variant == CORE_CERTAIN || variant == CORE_CERTAIN || source->variant == variant);
}

/* Whether an NR serving cell has a configuration that is not yet confirmed. */
static inline bool core_is_pending(const struct core_ue_cell *ue_cell)
{
    struct ue_state_status status;
    return ue_cell->ue->pending &&
           ue_state_status(ue_cell->ue->state, ue_cell->index, ue_cell->cell->now, &status) && status.pending;
}

static inline const struct nr_band *core_ue_cell_bwps(const struct core *core,
                                                      const struct core_ue_cell *ue_cell)
{
    return ue_cell->own_bwps ? core->own_bwps[ue_cell->position] : ue_cell->cell->setup.bwps;
}

static inline bool core_has_bwps(const struct nr_band bwps[NR_BWP_IDS])
{
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (bwps[id].size > 0)
            return true;
    return false;
}

/* Whether `now` has every BWP of `before`, unchanged. */
static inline bool core_keeps_bwps(const struct nr_band before[NR_BWP_IDS],
                                   const struct nr_band now[NR_BWP_IDS])
{
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (before[id].size > 0 && (before[id].start != now[id].start || before[id].size != now[id].size))
            return false;
    return true;
}

/* Time. */

/* The first slot of `to` that does not start before a slot of `from`. */
static inline int64_t core_slot_on(const struct core_cell *from, int64_t slot, const struct core_cell *to)
{
    if (to->mu >= from->mu)
        return slot * (INT64_C(1) << (to->mu - from->mu));
    return ((slot - 1) >> (from->mu - to->mu)) + 1;
}

/* The oldest slot whose UCI may still come. */
static inline int64_t core_oldest_slot(const struct core *core, const struct core_cell *cell)
{
    return cell->now - core->settings.window_slots;
}

static inline bool core_unwrap_on(const struct core_cell *cell, struct core_time time, int64_t *slot,
                                  struct error *error)
{
    if (!shm_time_exists(cell->mu, time.sfn, time.slot))
        return refuse(error, "cell %u: there is no slot %u.%u, as an SFN is below %d and a slot below %u",
                      cell->id, time.sfn, time.slot, SHM_SFNS, shm_frame_slots(cell->mu));
    *slot = shm_unwrap(cell->mu, cell->now, time.sfn, time.slot);
    return true;
}

static inline struct core_time core_wrap_on(const struct core_cell *cell, int64_t slot)
{
    return (struct core_time){cell->id, shm_sfn(cell->mu, slot), shm_slot_in_frame(cell->mu, slot)};
}

/* Visits each choice of resources that a report of `meas` can have, for as long as `visit` gives true. */
typedef bool core_measurement_visitor(void *context, const struct nr_report_config *report,
                                      const struct nr_layout *layout);
static inline bool core_each_layout(const struct nr_meas *meas, core_measurement_visitor *visit,
                                    void *context)
{
    const struct nr_meas_shared *shared = meas->shared;
    for (unsigned i = 0; i < shared->report_count; i++) {
        const struct nr_report_config *report = shared->reports[i];
        if (report->measurement->layout && !visit(context, report, report->measurement->layout))
            return false;
    }
    for (unsigned state = 0; state < shared->trigger_count; state++) {
        for (unsigned i = 0; i < shared->triggers[state].count; i++) {
            const struct nr_associated_report *entry = &shared->triggers[state].associated[i];
            const struct nr_layout *layout = entry->measurement->layout;
            if (layout && layout != entry->report->measurement->layout &&
                !visit(context, entry->report, layout))
                return false;
        }
    }
    return true;
}

#endif
