#include "core/ue_state/configure.h"

#include <stdlib.h>
#include <string.h>

#include "base/macros.h"
#include "core/ue_state/compile/compile.h"
#include "core/ue_state/warnings.h"

static int by_cell(const void *a, const void *b)
{
    return ((const struct ue_state_cell *)a)->cell - ((const struct ue_state_cell *)b)->cell;
}

/* The configurations that the next CSI state will have. */
struct edit {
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

    edit->count = 0;
    for (unsigned i = 0; i < ue->version_count; i++) {
        const struct csi_state_config *record = nr_record(&ue->reader, CSI_SECTION_CONFIGS, i);
        if (record->stage != NR_CONFIG_GONE &&
            !(record->stage == NR_CONFIG_PENDING && record->cell == replaced) &&
            ue_state_find_cell(setup, record->cell) &&
            ue_state_mu(ue->env, setup, record->cell) == nr_carrier(&ue->reader, record->cell)->clock.mu)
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

/* The first `existing` sources are the UE's own already. */
static bool finish_edit(struct ue_state *ue, const struct edit *edit, unsigned existing,
                        const struct ue_state_setup *setup, struct error *error)
{
    struct ue_state_job job = {ue->env,       setup,       ue->versions ? &ue->reader : NULL,
                               edit->sources, edit->count, edit->cell,
                               edit->slot};
    uint32_t capacity;
    struct csi_state *csi_state = ue_state_compile(&job, &capacity, error);
    if (!csi_state)
        return false;
    struct ue_state_version versions[UE_STATE_MAX_VERSIONS];
    void *ended[UE_STATE_MAX_VERSIONS];
    unsigned old_count = ue->version_count;
    for (unsigned i = 0; i < old_count; i++)
        ended[i] = ue->versions[i].owner;
    for (unsigned i = 0; i < existing; i++)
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
    if (!ue_state_check_setup(ue->env, setup, error))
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

/* A serial that nothing in the CSI state uses as a serial or as a revision, or -1. */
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
    if (!check_config(&ue->reader, config, error))
        return false;
    int serial = free_serial(&ue->reader), before = ue_state_newest(&ue->reader, config->cell, false);
    unsigned existing = edit.count;
    if (serial < 0 || existing == UE_STATE_MAX_VERSIONS)
        return refuse(error, "serving cell %u: too many earlier configurations are still in use",
                      config->cell);
    for (unsigned i = 0; !config->pending && i < existing; i++)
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
    if (!finish_edit(ue, &edit, existing, &setup, error))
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
