#include "core/config/phy.h"

#include <stdlib.h>

#include "core/model/cell.h"
#include "core/model/layouts.h"

enum {
    MOST_MAP_ENTRIES = 1 << 20,
    MATRIX_BLOCKS = 512,

    REMEMBERED_LAYOUTS = 256,
};

void core_free_phy(struct core_phy *phy)
{
    if (!phy)
        return;
    free(phy->maps.maps);
    free(phy->maps.entries);
    free(phy->matrices.blocks);
    free(phy->bindings);
    free(phy);
}

static struct core_phy *new_phy(const struct core_phy_setup *setup)
{
    struct core_phy *phy = calloc(1, sizeof *phy);
    if (!phy)
        return NULL;
    phy->maps.limits = setup->map_limits;
    phy->maps.limits.entries = MIN(setup->map_limits.entries, MOST_MAP_ENTRIES);
    phy->maps.maps = calloc((size_t)phy->maps.limits.maps + 1, sizeof *phy->maps.maps);
    phy->maps.entries = calloc((size_t)phy->maps.limits.entries + 1, sizeof *phy->maps.entries);
    phy->matrices = (struct nr_matrix_table){.limits = setup->matrix_limits, .capacity = MATRIX_BLOCKS};
    phy->matrices.blocks = calloc(MATRIX_BLOCKS, sizeof *phy->matrices.blocks);
    phy->bindings =
        calloc(1, sizeof *phy->bindings + CORE_MAX_MAPPED_LAYOUTS * sizeof(struct nr_fapi_binding));
    if (!phy->maps.maps || !phy->maps.entries || !phy->matrices.blocks || !phy->bindings) {
        core_free_phy(phy);
        return NULL;
    }
    phy->bindings->header_size = sizeof *phy->bindings;
    phy->bindings->stride = sizeof(struct nr_fapi_binding);
    phy->bindings->limits = phy->maps.limits;
    return phy;
}

struct loading {
    struct core *core;
    struct core_phy *phy;
    uint32_t cell_id;
    const struct warnings *warnings;
    unsigned loaded_count;
    const struct nr_layout **loaded; /* those that went in without a warning */
};

static bool load_layout(void *context, const struct nr_report_config *report, const struct nr_layout *layout)
{
    struct loading *job = context;
    for (unsigned i = 0; i < job->loaded_count; i++)
        if (job->loaded[i] == layout)
            return true;
    struct nr_fapi_binding maps;
    struct nr_matrix_binding matrices;
    struct error cause;
    bool mapped = job->phy->maps.limits.maps == 0 || nr_fapi_add(&job->phy->maps, layout, &maps, &cause);
    if (!mapped)
        warning(job->warnings, "cell %u: report %u gets no Part 2 map: %s", job->cell_id, report->id,
                cause.text);
    if (job->phy->matrices.limits.matrices > 0 &&
        !nr_matrix_add(&job->phy->matrices, layout, &matrices, &cause))
        warning(job->warnings, "cell %u: report %u gets no matrices: %s", job->cell_id, report->id,
                cause.text);
    else if (mapped && job->loaded_count < REMEMBERED_LAYOUTS)
        job->loaded[job->loaded_count++] = layout;
    return true;
}

/* All stay alive to the end, so that the pool gives equal layouts one address. */
static enum core_status load_intended(struct loading *job, const struct core_cell_setup *setup,
                                      struct error *error)
{
    struct rrc_config **configs = calloc(setup->phy.intended_count, sizeof(void *));
    if (!configs)
        return core_refuse(CORE_LIMIT, error, "there is not enough memory");
    struct rrc_context context = {.mu = setup->timing.mu};
    memcpy(context.bwps, setup->bwps, sizeof context.bwps);
    size_t count = 0;
    for (; count < setup->phy.intended_count; count++) {
        configs[count] =
            rrc_config_make(job->core->pool, NULL, setup->phy.intended[count], &context, NULL, error);
        if (!configs[count]) {
            error_prefix(error, "intended configuration %zu", count);
            break;
        }
        core_each_layout(rrc_config_meas(configs[count]), load_layout, job);
    }
    for (size_t i = 0; i < count; i++)
        rrc_config_unref(configs[i]);
    free(configs);
    return count == setup->phy.intended_count ? CORE_OK : CORE_INVALID;
}

enum core_status core_make_phy(struct core *core, const struct core_cell_setup *setup, struct core_phy **phy,
                               const struct warnings *warnings, struct error *error)
{
    if (setup->phy.intended_count == 0)
        return CORE_OK;
    if (setup->technology != SHM_NR)
        return core_refuse(CORE_INVALID, error, "an LTE cell has no PHY tables");
    *phy = new_phy(&setup->phy);
    if (!*phy)
        return core_refuse(CORE_LIMIT, error, "there is not enough memory");
    const struct nr_layout *loaded[REMEMBERED_LAYOUTS];
    return load_intended(&(struct loading){core, *phy, setup->id, warnings, 0, loaded}, setup, error);
}

bool core_same_phy(const struct core_phy *a, const struct core_phy *b)
{
    if (!a || !b)
        return a == b;
    if (a->maps.map_count != b->maps.map_count || a->maps.entry_count != b->maps.entry_count ||
        a->matrices.block_count != b->matrices.block_count)
        return false;
    for (unsigned i = 0; i < a->matrices.block_count; i++) {
        const struct nr_matrix_block *first = &a->matrices.blocks[i], *second = &b->matrices.blocks[i];
        if (first->rank != second->rank ||
            memcmp(&first->codebook, &second->codebook, sizeof first->codebook) != 0)
            return false;
    }
    for (unsigned i = 0; i < a->maps.map_count; i++)
        if (memcmp(a->maps.maps[i].parameter_bits, b->maps.maps[i].parameter_bits, NR_FAPI_MAX_PARAMETERS) !=
            0)
            return false;
    return memcmp(a->maps.entries, b->maps.entries, a->maps.entry_count * sizeof *a->maps.entries) == 0;
}

static uint16_t number_layout(struct core *core, const struct nr_layout *layout)
{
    uint16_t number = core_map_of(core, layout);
    struct nr_layout *copy =
        number == NR_NO_MAP && core->mapped_count < CORE_MAX_MAPPED_LAYOUTS ? malloc(sizeof *copy) : NULL;
    if (!copy)
        return number;
    memcpy(copy, layout, sizeof *copy);
    core->mapped[core->mapped_count] = copy;
    return (uint16_t)core->mapped_count++;
}

static bool number_two_part(void *context, const struct nr_report_config *report,
                            const struct nr_layout *layout)
{
    (void)report;
    if (layout->two_part)
        number_layout(context, layout);
    return true;
}

static bool warn_of_layout(void *context, const struct nr_report_config *report,
                           const struct nr_layout *layout)
{
    const struct loading *job = context;
    struct nr_matrix_binding matrices;
    struct error cause;
    if (job->phy->maps.limits.maps > 0 && layout->part2_max_bits > 0) {
        uint16_t number = core_map_of(job->core, layout);
        if (number >= job->phy->bound || job->phy->bindings->bindings[number].count == 0)
            warning(job->warnings, "cell %u: the PHY has loaded no Part 2 map for report %u", job->cell_id,
                    report->id);
    }
    if (job->phy->matrices.limits.matrices > 0 &&
        !nr_matrix_find(&job->phy->matrices, layout, &matrices, &cause))
        warning(job->warnings, "cell %u: report %u: %s", job->cell_id, report->id, cause.text);
    return true;
}

void core_bind_phy(struct core *core, struct core_cell *cell, const struct nr_meas *meas,
                   const struct warnings *warnings)
{
    if (cell->phy->maps.limits.maps > 0) {
        core_each_layout(meas, number_two_part, core);
        if (cell->phy->bound < core->mapped_count)
            core_publish_maps(core, cell);
    }
    if (warnings)
        core_each_layout(meas, warn_of_layout,
                         &(struct loading){core, cell->phy, cell->id, .warnings = warnings});
}
