#include "core/query/status.h"

#include "core/publish/decision.h"
#include "core/publish/phy_tables.h"

static void describe(const struct core_cell *cell, struct core_cell_status *status)
{
    *status = (struct core_cell_status){
        .id = cell->id,
        .technology = cell->setup.technology,
        .mu = cell->mu,
        .started = cell->started,
        .now = cell->now,
        .epoch = cell->shm->epoch,
        .ues = cell->ue_count,
        .origin = cell->setup.origin,
        .counters = &cell->counters,
    };
    const struct core_phy *phy = cell->phy;
    status->maps = phy && phy->maps.limits.maps > 0 ? &phy->maps : NULL;
    status->matrices = phy && phy->matrices.limits.matrices > 0 ? &phy->matrices : NULL;
}

enum core_status core_cell_status(const struct core *core, uint32_t cell_id, struct core_cell_status *status,
                                  struct error *error)
{
    const struct core_cell *cell = core_find_cell(core, cell_id, error);
    if (!cell)
        return CORE_NOT_FOUND;
    describe(cell, status);
    return CORE_OK;
}

bool core_next_cell(const struct core *core, uint32_t *cursor, struct core_cell_status *status)
{
    while (*cursor < core->limits.cells) {
        const struct core_cell *cell = &core->cells[(*cursor)++];
        if (cell->shm) {
            describe(cell, status);
            return true;
        }
    }
    return false;
}

enum core_status core_ue_status(const struct core *core, uint64_t ue_id, struct core_ue_status *status,
                                struct error *error)
{
    const struct core_ue *ue = core_find_ue(core, ue_id, error);
    if (!ue)
        return CORE_NOT_FOUND;
    status->id = ue->id;
    status->generation = ue->generation;
    status->rnti = ue->rnti;
    status->origin = (struct core_bytes){ue->origin, ue->origin_size};
    status->state = ue->state;
    status->cell_count = 0;
    const struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue) {
        struct core_serving_status *serving = &status->cells[status->cell_count++];
        *serving = (struct core_serving_status){
            .cell_id = ue_cell->cell->id,
            .serving_cell = ue_cell->serving_cell,
            .now = ue_cell->cell->now,
            .ue_cell = ue_cell->index,
            .adapt = &ue_cell->adapt,
            .decision = &ue_cell->shm->decision,
            .details = core_details(core, ue_cell),
        };
        ue->technology->describe(ue_cell, serving);
    }
    return CORE_OK;
}

bool core_next_ue(const struct core *core, uint32_t *cursor, uint64_t *ue_id)
{
    while (*cursor < core->shm.ues_used) {
        const struct core_ue *ue = &core->ues[(*cursor)++];
        if (!SLIST_EMPTY(&ue->ue_cells)) {
            *ue_id = ue->id;
            return true;
        }
    }
    return false;
}

enum core_status core_decision(const struct core *core, uint64_t ue_id, uint32_t cell_id,
                               const struct shm_decision **decision, const struct shm_details **details,
                               struct error *error)
{
    const struct core_ue_cell *ue_cell = core_find_ue_cell(core, ue_id, cell_id, error);
    if (!ue_cell)
        return CORE_NOT_FOUND;
    *decision = &ue_cell->shm->decision;
    *details = core_details(core, ue_cell);
    return CORE_OK;
}
