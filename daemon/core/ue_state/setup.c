#include "core/ue_state/setup.h"

#include <stdlib.h>

const struct ue_state_cell *ue_state_find_cell(const struct ue_state_setup *setup, unsigned cell)
{
    for (unsigned i = 0; i < setup->cell_count; i++)
        if (setup->cells[i].cell == cell)
            return &setup->cells[i];
    return NULL;
}

unsigned ue_state_mu(const struct ue_state_env *env, const struct ue_state_setup *setup, unsigned cell)
{
    const struct ue_state_cell *found = ue_state_find_cell(setup, cell);
    struct record_array timings = {(const uint8_t *)env->cells.first, env->cells.count, env->cells.stride};
    return found ? ((const struct nr_cell_timing *)record_array_at(&timings, found->timing))->mu : 0;
}

static bool check_cell(const struct ue_state_env *env, const struct ue_state_setup *setup,
                       const struct ue_state_cell *cell, struct error *error)
{
    const struct ue_state_cell *pucch = ue_state_find_cell(setup, cell->pucch_cell);
    if (cell->cell >= NR_SERVING_CELLS || ue_state_find_cell(setup, cell->cell) != cell)
        return refuse(error, "its index must be below %d, and given once", NR_SERVING_CELLS);
    if (cell->timing >= env->cells.count)
        return refuse(error, "there is no cell %u", cell->timing);
    if (!pucch || pucch->pucch_cell != pucch->cell)
        return refuse(error, "its PUCCH cell %u is not a serving cell with a PUCCH of its own",
                      cell->pucch_cell);
    if (!ue_state_find_cell(setup, cell->pdcch_cell))
        return refuse(error, "its scheduling cell %u is not a serving cell", cell->pdcch_cell);
    if (cell->dl_bwp >= NR_BWP_IDS || cell->ul_bwp >= NR_BWP_IDS)
        return refuse(error, "DL BWP %u, UL BWP %u: ids run from 0 to 4", cell->dl_bwp, cell->ul_bwp);
    if (cell->ca_offset_mu > NR_MAX_MU || 2 * abs(cell->ca_slot_offset) > 5 << cell->ca_offset_mu)
        return refuse(error, "ca-SlotOffset %d at numerology %u is more than 2.5 ms", cell->ca_slot_offset,
                      cell->ca_offset_mu);
    return true;
}

static bool check_pucch(const struct ue_state_setup *setup, const struct ue_state_pucch *pucch,
                        struct error *error)
{
    struct nr_pucch_capacity capacity;
    if (!ue_state_find_cell(setup, pucch->cell) || pucch->ul_bwp >= NR_BWP_IDS)
        return refuse(error, "there is no UL BWP %u of serving cell %u", pucch->ul_bwp, pucch->cell);
    if (pucch->start_symbol + pucch->resource.symbols > NR_SLOT_SYMBOLS)
        return refuse(error, "%u symbols from symbol %u leave the slot", pucch->resource.symbols,
                      pucch->start_symbol);
    return nr_pucch_capacity(&pucch->resource, &capacity, error);
}

bool ue_state_check_setup(const struct ue_state_env *env, const struct ue_state_setup *setup,
                          struct error *error)
{
    if (setup->cell_count == 0)
        return refuse(error, "a UE needs a serving cell");
    if (setup->caps.cpus_per_carrier > CSI_STATE_MAX_CPUS || setup->caps.cpus > CSI_STATE_MAX_CPUS)
        return refuse(error, "%u CPUs per carrier and %u in all: neither may exceed %d",
                      setup->caps.cpus_per_carrier, setup->caps.cpus, CSI_STATE_MAX_CPUS);
    if (setup->caps.cost.doppler_kp > 4)
        return refuse(error, "K_p %u: it must be 1, 2 or 4", setup->caps.cost.doppler_kp);
    for (unsigned i = 0; i < setup->cell_count; i++)
        if (!check_cell(env, setup, &setup->cells[i], error))
            return refuse_in(error, "serving cell %u", setup->cells[i].cell);
    for (unsigned i = 0; i < setup->pucch_count; i++)
        if (!check_pucch(setup, &setup->pucchs[i], error))
            return refuse_in(error, "PUCCH resource %u", setup->pucchs[i].id);
    return true;
}
