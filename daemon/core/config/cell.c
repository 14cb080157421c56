#include "core/config/cell.h"

#include <stdlib.h>

#include "core/config/bwps.h"
#include "core/config/phy.h"
#include "core/config/ue_cell.h"
#include "core/model/lte_state.h"
#include "core/model/ue_cell.h"
#include "core/publish/csi_state.h"
#include "core/report/receive.h"

static bool check_setup(const struct core_cell_setup *setup, struct error *error)
{
    if (setup->technology == SHM_LTE) {
        struct lte_context context = {
            .prbs = setup->lte_prbs, .tdd = setup->lte_tdd, .tdd_config = setup->lte_tdd_config};
        return lte_check_cell(&context, error);
    }
    if (setup->timing.mu > NR_MAX_MU)
        return refuse(error, "numerology %u is above %d", setup->timing.mu, NR_MAX_MU);
    if (!core_has_bwps(setup->bwps))
        return refuse(error, "it needs at least one BWP");
    return core_check_bwps(setup->bwps, error) && nr_ssb_check(&setup->ssb, error);
}

static struct shm_cell_info info_of(const struct core_cell_setup *setup)
{
    struct shm_cell_info info = {.cell_id = setup->id, .technology = (uint8_t)setup->technology};
    if (setup->technology == SHM_NR)
        info.timing = setup->timing;
    return info;
}

static bool has_same_clock(const struct core_cell *cell, const struct core_cell_setup *setup)
{
    struct shm_cell_info info = info_of(setup);
    return memcmp(&info, &cell->shm->info, sizeof info) == 0;
}

/* What UEs rely on and `setup` would change, or NULL. */
static const char *first_change(const struct core_cell *cell, const struct core_cell_setup *setup,
                                const struct core_phy *phy)
{
    const struct core_cell_setup *old = &cell->setup;
    if (!has_same_clock(cell, setup))
        return "technology, numerology or TDD pattern";
    if (setup->technology == SHM_LTE)
        return setup->lte_prbs != old->lte_prbs || setup->lte_tdd != old->lte_tdd ||
                       setup->lte_tdd_config != old->lte_tdd_config
                   ? "width or TDD configuration"
                   : NULL;
    if (!core_keeps_bwps(old->bwps, setup->bwps))
        return "BWPs";
    return core_same_phy(cell->phy, phy) ? NULL : "PHY tables";
}

void core_free_cell(struct core_cell *cell)
{
    core_free_phy(cell->phy);
    free((void *)cell->setup.origin.data);
    free(cell->lists);
    *cell = (struct core_cell){0};
}

static void detach_cell(struct core *core, struct core_cell *cell)
{
    core_retry_early_uci(core, cell, true);
    SLIST_REMOVE(core_cell_chain(core, cell->id), cell, core_cell, in_chain);
    shm_remove_cell(&core->shm, cell->shm);
    for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++)
        core->other.of[i] += cell->counters.of[i];
    for (unsigned i = 0; i < NR_MCS_INDICES; i++)
        core->other.mcs[i] += cell->counters.mcs[i];
    core_free_cell(cell);
}

/* Takes the place of `old`, unless that is NULL. */
static struct core_cell *attach_cell(struct core *core, const struct core_cell_setup *setup,
                                     struct core_cell *old, struct error *error)
{
    struct core_cell_lists *lists =
        malloc(sizeof *lists + (core->limits.signals + 1) * sizeof *lists->registry);
    if (!lists) {
        error_set(error, "there is not enough memory");
        return NULL;
    }
    memset(lists, 0, sizeof *lists);
    lists->registry_used = 1;
    if (old)
        detach_cell(core, old);
    struct shm_cell_info info = info_of(setup);
    struct shm_cell *shared = shm_add_cell(&core->shm, &info);
    if (!shared) {
        free(lists);
        error_set(error, "the limit of %u cells is reached", core->limits.cells);
        return NULL;
    }
    uint32_t index = shm_cell_position(&core->shm.reader, shared);
    struct core_cell *cell = &core->cells[index];
    *cell = (struct core_cell){.id = setup->id,
                               .mu = info.timing.mu,
                               .now = shm_first_slot(info.timing.mu, 0, 0),
                               .shm = shared,
                               .technology = core->technologies[setup->technology],
                               .index = index,
                               .lists = lists};
    TAILQ_INIT(&cell->early_uci);
    SLIST_INSERT_HEAD(core_cell_chain(core, setup->id), cell, in_chain);
    return cell;
}

/* On success the cell owns `phy` and `origin`. */
static enum core_status install_cell(struct core *core, const struct core_cell_setup *setup,
                                     struct core_phy *phy, const void *origin, struct error *error)
{
    struct core_cell *cell = core_find_cell(core, setup->id, NULL);
    const char *change = cell ? first_change(cell, setup, phy) : NULL;
    if (change && cell->ue_count > 0)
        return core_refuse(CORE_CONFLICT, error, "its %s cannot change while it has %u UEs", change,
                           cell->ue_count);
    if (!core_check_capacity(core, error))
        return CORE_LIMIT;
    if (!cell || !has_same_clock(cell, setup))
        cell = attach_cell(core, setup, cell, error);
    if (!cell)
        return CORE_LIMIT;
    free((void *)cell->setup.origin.data);
    core_free_phy(cell->phy);
    cell->setup = *setup;
    cell->setup.origin.data = origin;
    cell->setup.phy.intended = NULL;
    cell->phy = phy;
    core_publish_maps(core, cell);
    return CORE_OK;
}

enum core_status core_set_cell(struct core *core, const struct core_cell_setup *setup,
                               const struct warnings *warnings, struct error *error)
{
    core->changes++;
    struct core_phy *phy = NULL;
    void *origin = NULL;
    enum core_status status =
        check_setup(setup, error) ? core_make_phy(core, setup, &phy, warnings, error) : CORE_INVALID;
    if (status == CORE_OK)
        status = core_copy_bytes(setup->origin, &origin, error)
                     ? install_cell(core, setup, phy, origin, error)
                     : CORE_LIMIT;
    if (status != CORE_OK) {
        error_prefix(error, "cell %u", setup->id);
        core_free_phy(phy);
        free(origin);
    }
    return status;
}

enum core_status core_reset_cell(struct core *core, uint32_t cell_id, struct error *error)
{
    struct core_cell *cell = core_find_cell(core, cell_id, error);
    if (!cell)
        return CORE_NOT_FOUND;
    for (uint32_t index = 1; index < core->shm.ues_used && cell->ue_count > 0; index++)
        if (core_ue_cell_on(&core->ues[index], cell_id, NULL))
            core_drop_ue(core, &core->ues[index]);
    return CORE_OK;
}

enum core_status core_remove_cell(struct core *core, uint32_t cell_id, struct error *error)
{
    struct core_cell *cell = core_find_cell(core, cell_id, error);
    if (!cell)
        return CORE_NOT_FOUND;
    if (cell->ue_count > 0)
        return core_refuse(CORE_CONFLICT, error, "cell %u: it still has %u UEs", cell_id, cell->ue_count);
    detach_cell(core, cell);
    return CORE_OK;
}
