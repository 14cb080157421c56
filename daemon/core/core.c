#include "core/core.h"

#include <stdlib.h>

#include "core/config/cell.h"
#include "core/config/ue_cell.h"
#include "core/lte.h"
#include "core/model/rnti.h"
#include "core/model/ue_cell.h"
#include "core/nr.h"
#include "core/publish/pending_change.h"
#include "core/publish/phy_tables.h"

enum {
    MOST_UES = 1 << 19,
};

void core_default_limits(struct core_limits *limits)
{
    *limits = (struct core_limits){
        .cells = 256, .ues = 65536, .ue_cells = 131072, .held_uci = 1024, .signals = 4096};
}

void core_default_settings(struct core_settings *settings)
{
    *settings = (struct core_settings){
        .controller = ADAPT_ESTIMATOR,
        .target_bler = ADAPT_DEFAULT_TARGET_BLER,
        .step_db = ADAPT_DEFAULT_STEP_DB,
        .fresh_ms = 100,
        .lead_slots = 2,
        .window_slots = 32,
        .hold_slots = 4,
    };
    for (unsigned table = 0; table < ADAPT_TABLES; table++)
        adapt_thresholds_default(table, &settings->curves.thresholds[table]);
}

static bool check_range(const char *name, uint32_t value, uint32_t least, uint32_t most, struct error *error)
{
    return (value >= least && value <= most) ||
           refuse(error, "%s is %u, and must be %u to %u", name, value, least, most);
}

bool core_check_settings(const struct core_limits *limits, const struct core_settings *settings,
                         struct error *error)
{
    if (!check_range("the limit of cells", limits->cells, 1, CORE_MAX_CELLS, error) ||
        !check_range("the limit of UEs", limits->ues, 1, MOST_UES, error) ||
        !check_range("the limit of serving cells", limits->ue_cells, 1, 4 * MOST_UES, error) ||
        !check_range("the limit of held UCI", limits->held_uci, 0, 65536, error) ||
        !check_range("the limit of signals", limits->signals, 1, CORE_MAX_SIGNALS, error) ||
        !check_range("fresh_ms", settings->fresh_ms, 1, 5000, error) ||
        !check_range("lead_slots", settings->lead_slots, 0, 320, error) ||
        !check_range("window_slots", settings->window_slots, 1, CORE_MAX_WINDOW_SLOTS, error) ||
        !check_range("hold_slots", settings->hold_slots, 0, settings->window_slots - 1, error))
        return false;
    struct adapt_settings ue_cell = {settings->controller, ADAPT_TABLE_QAM64, 1, settings->bler_ceiling};
    for (unsigned table = 0; table < ADAPT_TABLES; table++)
        if (!adapt_thresholds_check(table, &settings->curves.thresholds[table], error))
            return false;
    return adapt_outer_loop_check(settings->target_bler, settings->step_db, error) &&
           adapt_settings_check(&ue_cell, error);
}

/* The settings have been checked. */
static bool apply_settings(struct core *core, const struct core_settings *settings, struct error *error)
{
    if (!shm_put(&core->shm, &core->shm.header->params, &settings->curves, sizeof settings->curves))
        return refuse(error, "the shared table is full");
    core->params.target_bler = settings->target_bler;
    core->params.step_db = settings->step_db;
    for (unsigned table = 0; table < ADAPT_TABLES; table++) {
        /* Compiling takes a millisecond, in which no slot is served. */
        const struct adapt_thresholds *wanted = &settings->curves.thresholds[table];
        if (memcmp(wanted, &core->settings.curves.thresholds[table], sizeof *wanted) != 0)
            adapt_curves_set(&core->params.curves, table, wanted, NULL);
    }
    core->window_shrank |= settings->window_slots < core->settings.window_slots;
    core->settings = *settings;
    return true;
}

bool core_set_settings(struct core *core, const struct core_settings *settings, struct error *error)
{
    return core_check_settings(&core->limits, settings, error) && apply_settings(core, settings, error);
}

static struct shm_limits shm_limits_of(const struct core_limits *limits)
{
    /* Address space only: a UE with 128 trigger states needs this much, and most need a hundredth of it. */
    size_t heap_bytes = ((size_t)128 << 20) + (size_t)limits->ues * 32768;
    return (struct shm_limits){limits->cells, limits->ues, limits->ue_cells, heap_bytes};
}

size_t core_shm_size(const struct core_limits *limits)
{
    struct shm_limits shm_limits = shm_limits_of(limits);
    return shm_size(&shm_limits);
}

static void retain_config(void *context, void *owner)
{
    (void)context;
    rrc_config_ref(owner);
}

static void release_config(void *context, void *owner)
{
    (void)context;
    rrc_config_unref(owner);
}

/* Zeroed, and with all its pages: for what is used at scattered places, which would else fault in for hours.
 */
static void *alloc_touched(size_t size)
{
    void *memory = aligned_alloc(CORE_CACHE_LINE, round_up(size, CORE_CACHE_LINE));
    return memory ? memset(memory, 0, size) : NULL;
}

/* Other large blocks come as untouched pages, so only what is used costs memory. */
static bool allocate(struct core *core)
{
    const struct core_limits *limits = &core->limits;
    size_t heap_bytes = ((size_t)8 << 20) + (size_t)limits->ue_cells * 1024 + (size_t)limits->held_uci * 2560;
    heap_init(&core->heap, malloc(heap_bytes), heap_bytes);
    size_t reserve_bytes = ((size_t)4 << 20) + (size_t)limits->ues * 4096;
    heap_init(&core->reserve, malloc(reserve_bytes), reserve_bytes);
    core->rnti_buckets = limits->ue_cells + limits->ue_cells / 2 + 1;
    core->rntis = alloc_touched(core->rnti_buckets * sizeof *core->rntis);
    core->cells = alloc_touched(limits->cells * sizeof *core->cells);
    core->ues = calloc((size_t)limits->ues + 1, sizeof *core->ues);
    core->ue_cell_memory = malloc(((size_t)limits->ue_cells + 2) * sizeof *core->ue_cells);
    core->own_bwps = malloc(((size_t)limits->ue_cells + 1) * sizeof *core->own_bwps);
    core->pending_changes = malloc(((size_t)limits->ue_cells + 1) * sizeof *core->pending_changes);
    core->candidates = malloc(3 * (size_t)limits->ues * sizeof *core->candidates);
    core->signals = malloc(CORE_MAX_SIGNALS * sizeof *core->signals);
    core->scratch = malloc(sizeof *core->scratch);
    core->pool = rrc_pool_new();
    if (!core->heap.base || !core->reserve.base || !core->cells || !core->ues || !core->ue_cell_memory ||
        !core->rntis || !core->own_bwps || !core->pending_changes || !core->candidates || !core->signals ||
        !core->scratch || !core->pool)
        return false;
    core->ue_cells = (struct core_ue_cell *)((char *)core->ue_cell_memory +
                                             (-(uintptr_t)core->ue_cell_memory % CORE_CACHE_LINE));
    return true;
}

struct core *core_new(const struct core_limits *limits, const struct core_settings *settings, void *region,
                      uint64_t instance, struct error *error)
{
    if (!core_check_settings(limits, settings, error))
        return NULL;
    struct core *core = calloc(1, sizeof *core);
    if (core) {
        struct shm_limits shm_limits = shm_limits_of(limits);
        shm_init(&core->shm, region, &shm_limits, instance);
        core->limits = *limits;
        core->technologies[SHM_NR] = &core_nr_technology;
        core->technologies[SHM_LTE] = &core_lte_technology;
        core->env = (struct ue_state_env){.cells = shm_timings(&core->shm.reader),
                                          .map_of = core_map_of,
                                          .retain = retain_config,
                                          .release = release_config,
                                          .context = core,
                                          .reserve = &core->reserve};
    }
    if (!core || !allocate(core) || !apply_settings(core, settings, error)) {
        error_set(error, "there is not enough memory for %u UEs", limits->ues);
        core_free(core);
        return NULL;
    }
    return core;
}

void core_free(struct core *core)
{
    if (!core)
        return;
    core->sink = (struct core_sink){0};

    for (uint32_t index = 1; index < core->shm.ues_used; index++)
        core_free_ue(core, &core->ues[index]);
    for (unsigned index = 0; core->cells && index < core->limits.cells; index++)
        core_free_cell(&core->cells[index]);
    for (unsigned i = 0; i < core->mapped_count; i++)
        free(core->mapped[i]);
    rrc_pool_free(core->pool);
    free(core->heap.base);
    free(core->reserve.base);
    free(core->cells);
    free(core->ues);
    free(core->ue_cell_memory);
    free(core->rntis);
    free(core->own_bwps);
    free(core->pending_changes);
    free(core->candidates);
    free(core->signals);
    free(core->scratch);
    free(core);
}

void core_set_sink(struct core *core, const struct core_sink *sink)
{
    core->sink = *sink;
}

void core_beat(struct core *core, uint64_t monotonic_ns)
{
    atomic_store_explicit(&core->shm.header->heartbeat_ns, monotonic_ns, memory_order_release);
}

const struct shm_reader *core_shm(const struct core *core)
{
    return &core->shm.reader;
}

const struct adapt_params *core_params(const struct core *core)
{
    return &core->params;
}

uint32_t core_ue_count(const struct core *core)
{
    return core->ue_count;
}

const struct core_counters *core_other_counters(const struct core *core)
{
    return &core->other;
}
