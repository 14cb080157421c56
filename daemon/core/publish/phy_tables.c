#include "core/publish/phy_tables.h"

#include "core/model/cell.h"

void core_publish_maps(struct core *core, struct core_cell *cell)
{
    struct core_phy *phy = cell->phy;
    if (!phy || phy->maps.limits.maps == 0) {
        shm_put(&core->shm, &cell->shm->maps, NULL, 0);
        return;
    }
    for (; phy->bound < core->mapped_count; phy->bound++) {
        struct nr_fapi_binding *binding = &phy->bindings->bindings[phy->bound];
        if (!nr_fapi_find(&phy->maps, core->mapped[phy->bound], binding, NULL))
            *binding = (struct nr_fapi_binding){0};
    }
    shm_put(&core->shm, &cell->shm->maps, phy->bindings,
            sizeof *phy->bindings + phy->bound * sizeof(struct nr_fapi_binding));
}

uint16_t core_map_of(void *core, const struct nr_layout *layout)
{
    const struct core *own = core;
    for (unsigned i = 0; i < own->mapped_count; i++)
        if (memcmp(own->mapped[i], layout, sizeof *layout) == 0)
            return (uint16_t)i;
    return NR_NO_MAP;
}

uint16_t core_matrix_of(const struct core *core, struct core_cell *cell, const struct nr_layout *layout,
                        const struct nr_sub_report *sub_report, unsigned subband)
{
    if (!cell->phy)
        return NR_NO_MATRIX;
    struct cached_matrices *cached = &cell->phy->cache[hash_below((uintptr_t)layout, CORE_CACHED_LAYOUTS)];
    if (cached->layout != layout || cached->changes != core->changes) {
        nr_matrix_find(&cell->phy->matrices, layout, &cached->binding, NULL);
        cached->layout = layout;
        cached->changes = core->changes;
    }
    return nr_matrix_index(&cached->binding, layout, sub_report, 0, subband);
}
