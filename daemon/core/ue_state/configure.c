/* A UE's setup and configurations. Each change builds new facts, then swaps them in. */
#include "core/ue_state/build.h"

#include "base/macros.h"

#include <stdlib.h>
#include <string.h>

const struct ue_state_cell *ue_state_find_cell(const struct ue_state_setup *setup, unsigned cell)
{
    for (unsigned i = 0; i < setup->cell_count; i++)
        if (setup->cells[i].cell == cell)
            return &setup->cells[i];
    return NULL;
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

static bool check_setup(const struct ue_state_env *env, const struct ue_state_setup *setup,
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

static int by_cell(const void *a, const void *b)
{
    return ((const struct ue_state_cell *)a)->cell - ((const struct ue_state_cell *)b)->cell;
}

/* The configurations that the next facts will hold. */
struct edit {
    struct csi_state_reader old;
    uint8_t cell; /* the change holds from `slot` of this serving cell */
    int64_t slot;
    unsigned count;
    struct ue_state_source sources[UE_STATE_MAX_VERSIONS];
};

/* Keeps all but those that are gone, whose cell goes or changes numerology, or that are pending on
 * `replaced`. */
static void begin_edit(struct edit *edit, const struct ue_state *ue, const struct ue_state_setup *setup,
                       int replaced)
{
    struct ue_state_job job = {.env = ue->env, .setup = setup};
    edit->count = 0;
    if (!ue->versions)
        return;
    edit->old = ue->reader;
    for (unsigned i = 0; i < ue->version_count; i++) {
        const struct csi_state_config *record = nr_record(&edit->old, CSI_SECTION_CONFIGS, i);
        if (record->stage != NR_CONFIG_GONE &&
            !(record->stage == NR_CONFIG_PENDING && record->cell == replaced) &&
            ue_state_find_cell(setup, record->cell) &&
            ue_state_mu(&job, record->cell) == nr_carrier(&edit->old, record->cell)->clock.mu)
            edit->sources[edit->count++] =
                (struct ue_state_source){ue->versions[i], *record, (int)i, ue->versions[i].meas};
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
static bool finish_edit(struct ue_state *ue, const struct edit *edit, unsigned kept,
                        const struct ue_state_setup *setup, struct error *error)
{
    struct ue_state_job job = {
        ue->env, setup, ue->versions ? &edit->old : NULL, edit->sources, edit->count, edit->cell, edit->slot};
    uint32_t capacity;
    struct csi_state *csi_state = ue_state_build(&job, &capacity, error);
    if (!csi_state)
        return false;
    struct ue_state_version versions[UE_STATE_MAX_VERSIONS];
    void *ended[UE_STATE_MAX_VERSIONS];
    unsigned old_count = ue->version_count;
    for (unsigned i = 0; i < old_count; i++)
        ended[i] = ue->versions[i].owner;
    for (unsigned i = 0; i < kept; i++)
        ended[edit->sources[i].before] = NULL;
    for (unsigned i = 0; i < edit->count; i++)
        versions[i] = edit->sources[i].version;
    bool stored = ue_state_store(ue, &(struct ue_state_body){setup, versions, csi_state, capacity,
                                                             edit->count, needs_subselection(edit)});
    free(csi_state);
    if (!stored)
        return refuse(error, "out of memory");
    for (unsigned i = 0; i < old_count; i++)
        ue_state_release(ue->env, ended[i]);
    return true;
}

bool ue_state_set_up(struct ue_state *ue, const struct ue_state_setup *setup, struct error *error)
{
    if (!check_setup(ue->env, setup, error))
        return false;
    struct ue_state_cell cells[NR_SERVING_CELLS];
    struct ue_state_setup sorted = *setup;
    sorted.cells = memcpy(cells, setup->cells, setup->cell_count * sizeof *cells);
    qsort(cells, setup->cell_count, sizeof *cells, by_cell);
    struct edit edit;
    begin_edit(&edit, ue, &sorted, -1);
    edit.cell = setup->cells[0].cell;
    edit.slot = setup->from_slot;
    return finish_edit(ue, &edit, edit.count, &sorted, error);
}

/* A serial that nothing in the facts uses as a serial or as a revision, or -1. */
static int free_serial(const struct csi_state_reader *reader)
{
    bool used[UINT8_MAX + 1] = {false};
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS])
        used[config->serial] = true;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS])
        used[report->revision] = true;
    NR_EACH (csi_state_report, aperiodic_report, &reader->sections[CSI_SECTION_APERIODIC_REPORTS])
        used[aperiodic_report->revision] = true;
    NR_EACH (csi_state_set, set, &reader->sections[CSI_SECTION_SETS])
        used[set->revision] = true;
    NR_EACH (csi_state_trigger_list, list, &reader->sections[CSI_SECTION_TRIGGER_LISTS])
        used[list->revision] = true;
    NR_EACH (nr_log_record, record, &reader->log)
        used[record->revision] = true;
    const bool *found = memchr(used, false, sizeof used);
    return found ? (int)(found - used) : -1;
}

static bool check_config(const struct csi_state_reader *reader, const struct ue_state_config *config,
                         struct error *error)
{
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, config->cell);
    if (!carrier)
        return refuse(error, "the UE has no serving cell %u", config->cell);
    if (config->slot != NR_SLOT_MIN && !nr_slot_is_valid(config->slot))
        return refuse(error, "slot %lld is out of range", (long long)config->slot);
    if (!config->meas)
        return true;
    const struct nr_meas_shared *shared = config->meas->shared;
    if (shared->cell != config->cell || shared->mu != carrier->clock.mu)
        return refuse(error, "serving cell %u has numerology %u, but its configuration is for cell %u at %u",
                      config->cell, carrier->clock.mu, shared->cell, shared->mu);
    for (unsigned i = 0; i < shared->report_count; i++)
        if (!nr_find_carrier(reader, shared->reports[i]->carrier))
            return refuse(error, "report %u: carrier %u is not a serving cell", shared->reports[i]->id,
                          shared->reports[i]->carrier);
    return true;
}

bool ue_state_configure(struct ue_state *ue, const struct ue_state_config *config,
                        const struct warnings *warnings, struct error *error)
{
    struct ue_state_setup setup = ue_state_setup_of(ue);
    struct edit edit;
    begin_edit(&edit, ue, &setup, config->cell);
    edit.cell = config->cell;
    edit.slot = config->slot;
    if (!check_config(&edit.old, config, error))
        return false;
    int serial = free_serial(&edit.old), before = ue_state_newest(&edit.old, config->cell, false);
    unsigned kept = edit.count;
    if (serial < 0 || kept == UE_STATE_MAX_VERSIONS)
        return refuse(error, "serving cell %u: too many earlier configurations are still in use",
                      config->cell);
    for (unsigned i = 0; !config->pending && i < kept; i++)
        if (edit.sources[i].record.cell == config->cell)
            edit.sources[i].record.until = MIN(edit.sources[i].record.until, config->slot);
    edit.sources[edit.count++] = (struct ue_state_source){
        .version = {config->meas, config->owner},
        .record = {.from = config->slot,
                   .until = NR_SLOT_MAX,
                   .cell = config->cell,
                   .serial = (uint8_t)serial,
                   .stage = config->pending ? NR_CONFIG_PENDING : NR_CONFIG_CONFIRMED},
        .before = before,
        .meas_before = before >= 0 ? ue->versions[before].meas : NULL,
    };
    if (!finish_edit(ue, &edit, kept, &setup, error))
        return false;
    ue_state_warn_of_downlink(ue, config->cell, warnings);
    return true;
}

struct ue_state *ue_state_new(const struct ue_state_env *env, const struct ue_state_setup *setup,
                              struct error *error)
{
    struct ue_state *ue = calloc(1, sizeof *ue);
    if (!ue) {
        error_set(error, "out of memory");
        return NULL;
    }
    ue->env = env;
    if (ue_state_set_up(ue, setup, error))
        return ue;
    free(ue);
    return NULL;
}
