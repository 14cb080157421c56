/* A UE's setup and configurations. Each change builds new facts, then swaps them in. */
#include "core/track/build.h"

#include "base/macros.h"

#include <stdlib.h>
#include <string.h>

const struct track_cell *track_find_cell(const struct track_setup *setup, unsigned cell)
{
    for (unsigned i = 0; i < setup->cell_count; i++)
        if (setup->cells[i].cell == cell)
            return &setup->cells[i];
    return NULL;
}

static bool check_cell(const struct track_env *env, const struct track_setup *setup,
                       const struct track_cell *cell, struct error *error)
{
    const struct track_cell *pucch = track_find_cell(setup, cell->pucch_cell);
    if (cell->cell >= NR_SERVING_CELLS || track_find_cell(setup, cell->cell) != cell)
        return refuse(error, "its index must be below %d, and given once", NR_SERVING_CELLS);
    if (cell->timing >= env->cells.count)
        return refuse(error, "there is no cell %u", cell->timing);
    if (!pucch || pucch->pucch_cell != pucch->cell)
        return refuse(error, "its PUCCH cell %u is not a serving cell with a PUCCH of its own",
                      cell->pucch_cell);
    if (!track_find_cell(setup, cell->pdcch_cell))
        return refuse(error, "its scheduling cell %u is not a serving cell", cell->pdcch_cell);
    if (cell->dl_bwp >= NR_BWP_IDS || cell->ul_bwp >= NR_BWP_IDS)
        return refuse(error, "DL BWP %u, UL BWP %u: ids run from 0 to 4", cell->dl_bwp, cell->ul_bwp);
    if (cell->ca_offset_mu > NR_MAX_MU || 2 * abs(cell->ca_slot_offset) > 5 << cell->ca_offset_mu)
        return refuse(error, "ca-SlotOffset %d at numerology %u is more than 2.5 ms", cell->ca_slot_offset,
                      cell->ca_offset_mu);
    return true;
}

static bool check_pucch(const struct track_setup *setup, const struct track_pucch *pucch, struct error *error)
{
    struct nr_pucch_capacity capacity;
    if (!track_find_cell(setup, pucch->cell) || pucch->ul_bwp >= NR_BWP_IDS)
        return refuse(error, "there is no UL BWP %u of serving cell %u", pucch->ul_bwp, pucch->cell);
    if (pucch->start_symbol + pucch->resource.symbols > NR_SLOT_SYMBOLS)
        return refuse(error, "%u symbols from symbol %u leave the slot", pucch->resource.symbols,
                      pucch->start_symbol);
    return nr_pucch_capacity(&pucch->resource, &capacity, error);
}

static bool check_setup(const struct track_env *env, const struct track_setup *setup, struct error *error)
{
    if (setup->cell_count == 0)
        return refuse(error, "a UE needs a serving cell");
    if (setup->caps.cpus_per_carrier > NR_FACTS_MAX_CPUS || setup->caps.cpus > NR_FACTS_MAX_CPUS)
        return refuse(error, "%u CPUs per carrier and %u in all: neither may exceed %d",
                      setup->caps.cpus_per_carrier, setup->caps.cpus, NR_FACTS_MAX_CPUS);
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

static int by_cell(const void *a, const void *b)
{
    return ((const struct track_cell *)a)->cell - ((const struct track_cell *)b)->cell;
}

/* The configurations that the next facts will hold. */
struct edit {
    struct nr_view old;
    uint8_t cell; /* the change holds from `slot` of this serving cell */
    int64_t slot;
    unsigned count;
    struct track_source sources[TRACK_MAX_VERSIONS];
};

/* Keeps all but those that are gone, whose cell goes or changes numerology, or that are pending on
 * `replaced`. */
static void begin_edit(struct edit *edit, const struct track_ue *ue, const struct track_setup *setup,
                       int replaced)
{
    struct track_job job = {.env = ue->env, .setup = setup};
    edit->count = 0;
    if (!ue->versions)
        return;
    edit->old = ue->view;
    for (unsigned i = 0; i < ue->version_count; i++) {
        const struct nr_fact_config *record = nr_record(&edit->old, NR_SECTION_CONFIGS, i);
        if (record->stage != NR_CONFIG_GONE &&
            !(record->stage == NR_CONFIG_PENDING && record->cell == replaced) &&
            track_find_cell(setup, record->cell) &&
            track_mu(&job, record->cell) == nr_carrier(&edit->old, record->cell)->clock.mu)
            edit->sources[edit->count++] =
                (struct track_source){ue->versions[i], *record, (int)i, ue->versions[i].meas};
    }
}

static bool needs_subselection(const struct edit *edit)
{
    for (unsigned i = 0; i < edit->count; i++) {
        const struct nr_meas *meas = edit->sources[i].version.meas;
        for (unsigned list = 0; meas && list < 2; list++)
            if (meas->shared->trigger_size[list] &&
                meas->shared->trigger_count >> meas->shared->trigger_size[list])
                return true;
    }
    return false;
}

/* The first `kept` sources are the UE's own already. */
static bool finish_edit(struct track_ue *ue, const struct edit *edit, unsigned kept,
                        const struct track_setup *setup, struct error *error)
{
    struct track_job job = {
        ue->env, setup, ue->versions ? &edit->old : NULL, edit->sources, edit->count, edit->cell, edit->slot};
    uint32_t capacity;
    struct nr_facts *facts = track_build(&job, &capacity, error);
    if (!facts)
        return false;
    struct track_version versions[TRACK_MAX_VERSIONS];
    void *ended[TRACK_MAX_VERSIONS];
    unsigned old_count = ue->version_count;
    for (unsigned i = 0; i < old_count; i++)
        ended[i] = ue->versions[i].owner;
    for (unsigned i = 0; i < kept; i++)
        ended[edit->sources[i].before] = NULL;
    for (unsigned i = 0; i < edit->count; i++)
        versions[i] = edit->sources[i].version;
    bool stored = track_store(
        ue, &(struct track_body){setup, versions, facts, capacity, edit->count, needs_subselection(edit)});
    free(facts);
    if (!stored)
        return refuse(error, "out of memory");
    for (unsigned i = 0; i < old_count; i++)
        track_release(ue->env, ended[i]);
    return true;
}

bool track_set_up(struct track_ue *ue, const struct track_setup *setup, struct error *error)
{
    if (!check_setup(ue->env, setup, error))
        return false;
    struct track_cell cells[NR_SERVING_CELLS];
    struct track_setup sorted = *setup;
    sorted.cells = memcpy(cells, setup->cells, setup->cell_count * sizeof *cells);
    qsort(cells, setup->cell_count, sizeof *cells, by_cell);
    struct edit edit;
    begin_edit(&edit, ue, &sorted, -1);
    edit.cell = setup->cells[0].cell;
    edit.slot = setup->from_slot;
    return finish_edit(ue, &edit, edit.count, &sorted, error);
}

/* A serial that nothing in the facts uses as a serial or as a revision, or -1. */
static int free_serial(const struct nr_view *view)
{
    bool used[UINT8_MAX + 1] = {false};
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS])
        used[config->serial] = true;
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS])
        used[row->revision] = true;
    NR_EACH (nr_fact_report, entry, &view->sections[NR_SECTION_ENTRIES])
        used[entry->revision] = true;
    NR_EACH (nr_fact_set, set, &view->sections[NR_SECTION_SETS])
        used[set->revision] = true;
    NR_EACH (nr_fact_offers, offers, &view->sections[NR_SECTION_OFFERS])
        used[offers->revision] = true;
    NR_EACH (nr_change, change, &view->changes)
        used[change->revision] = true;
    const bool *found = memchr(used, false, sizeof used);
    return found ? (int)(found - used) : -1;
}

static bool check_config(const struct nr_view *view, const struct track_config *config, struct error *error)
{
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, config->cell);
    if (!carrier)
        return refuse(error, "the UE has no serving cell %u", config->cell);
    if (config->slot != NR_EVER && !nr_slot_is_valid(config->slot))
        return refuse(error, "slot %lld is out of range", (long long)config->slot);
    if (!config->meas)
        return true;
    const struct nr_meas_shared *shared = config->meas->shared;
    if (shared->cell != config->cell || shared->mu != carrier->clock.mu)
        return refuse(error, "serving cell %u has numerology %u, but its configuration is for cell %u at %u",
                      config->cell, carrier->clock.mu, shared->cell, shared->mu);
    for (unsigned i = 0; i < shared->report_count; i++)
        if (!nr_find_carrier(view, shared->reports[i]->carrier))
            return refuse(error, "report %u: carrier %u is not a serving cell", shared->reports[i]->id,
                          shared->reports[i]->carrier);
    return true;
}

bool track_configure(struct track_ue *ue, const struct track_config *config, const struct warnings *warnings,
                     struct error *error)
{
    struct track_setup setup = track_setup_of(ue);
    struct edit edit;
    begin_edit(&edit, ue, &setup, config->cell);
    edit.cell = config->cell;
    edit.slot = config->slot;
    if (!check_config(&edit.old, config, error))
        return false;
    int serial = free_serial(&edit.old), before = track_newest(&edit.old, config->cell, false);
    unsigned kept = edit.count;
    if (serial < 0 || kept == TRACK_MAX_VERSIONS)
        return refuse(error, "serving cell %u: too many earlier configurations are still in use",
                      config->cell);
    for (unsigned i = 0; !config->pending && i < kept; i++)
        if (edit.sources[i].record.cell == config->cell)
            edit.sources[i].record.until = MIN(edit.sources[i].record.until, config->slot);
    edit.sources[edit.count++] = (struct track_source){
        .version = {config->meas, config->owner},
        .record = {.from = config->slot,
                   .until = NR_FOREVER,
                   .cell = config->cell,
                   .serial = (uint8_t)serial,
                   .stage = config->pending ? NR_CONFIG_PENDING : NR_CONFIG_CONFIRMED},
        .before = before,
        .meas_before = before >= 0 ? ue->versions[before].meas : NULL,
    };
    if (!finish_edit(ue, &edit, kept, &setup, error))
        return false;
    track_warn_of_downlink(ue, config->cell, warnings);
    return true;
}

struct track_ue *track_new(const struct track_env *env, const struct track_setup *setup, struct error *error)
{
    struct track_ue *ue = calloc(1, sizeof *ue);
    if (!ue) {
        error_set(error, "out of memory");
        return NULL;
    }
    ue->env = env;
    if (track_set_up(ue, setup, error))
        return ue;
    free(ue);
    return NULL;
}
