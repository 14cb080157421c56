#include "ctl/offline/load.h"

#include "core/ue_state/configure.h"
#include "core/ue_state/warnings.h"
#include "rrc/compile/config.h"
#include "rrc/syntax/delta.h"
#include "rrc/syntax/read.h"
#include "text/input.h"

const struct text_field ctl_load_fields[] = {
    {"CONFIG", TEXT_STRING, TEXT_LIST(struct ctl_load_options, paths, path_count), .positional = true,
     .required = true, .help = "a CSI-MeasConfig as JER or UPER; each further one is applied as a delta"},
    {TEXT_GROUP(struct ctl_load_options, cell, ctl_cell_fields)},
    {TEXT_GROUP(struct ctl_load_options, cell, ctl_ssb_fields)},
    {"cpus", TEXT_INTEGER, TEXT_AT(struct ctl_load_options, cpus), .min = 1, .max = CSI_STATE_MAX_CPUS,
     .help = "the UE's CSI processing units"},
    {"disable-faulty-reports", TEXT_FLAG, TEXT_AT(struct ctl_load_options, disable_faulty_reports),
     .help = "go on with the sound reports where others contradict themselves"},
    {0},
};

/* The files as they are merged, one after the other. */
struct merge {
    struct ctl_loaded *loaded;
    const struct warnings *warnings;
    bool despite_faults;
    struct rrc_arena arena;
    struct rrc_value tree;
};

static bool compile(struct merge *merge, const struct warnings *warnings, struct error *error)
{
    struct ctl_loaded *loaded = merge->loaded;
    rrc_config_unref(loaded->config);
    loaded->config = rrc_config_from_tree(loaded->pool, &merge->arena, merge->tree, &loaded->cell.context,
                                          warnings, error);
    return loaded->config;
}

/* A UE must be able to follow every step, but only the last one's warnings still hold. */
static bool apply_file(struct merge *merge, const char *path, bool last, struct error *error)
{
    struct ctl_loaded *loaded = merge->loaded;
    struct rrc_context *context = &loaded->cell.context;
    struct rrc_value delta;
    if (!rrc_read_file(&merge->arena, &rrc_csi_meas_config, path, &delta, merge->warnings, error))
        return false;
    if (!rrc_delta_apply(&merge->arena, merge->tree, delta, &merge->tree, merge->warnings, error))
        return refuse_in(error, "%s", text_file_name(path));
    if (merge->despite_faults && !context->disable_faulty_reports &&
        !compile(merge, NULL, &loaded->refusal)) {
        error_prefix(&loaded->refusal, "%s", text_file_name(path));
        context->disable_faulty_reports = true;
    }
    bool compiled = compile(merge, last ? merge->warnings : NULL, error);
    if (last || !compiled)
        rrc_warn_of_other_carriers(merge->tree, context->cell, merge->warnings);
    return compiled || refuse_in(error, "%s", text_file_name(path));
}

static bool apply_files(struct ctl_call *call, const struct ctl_load_options *options, bool despite_faults,
                        struct ctl_loaded *loaded)
{
    struct merge merge = {.loaded = loaded, .warnings = &call->warnings, .despite_faults = despite_faults};
    loaded->cell.context.disable_faulty_reports = options->disable_faulty_reports;
    loaded->pool = rrc_pool_new();
    bool done = loaded->pool || refuse(&call->error, "out of memory");
    for (size_t i = 0; done && i < options->path_count; i++)
        done = apply_file(&merge, options->paths[i], i + 1 == options->path_count, &call->error);
    rrc_arena_free(&merge.arena);
    return done;
}

/* No option states limits on active CSI-RS resources and ports, so the UE has none. */
static bool configure_ue(struct ctl_call *call, const struct ctl_load_options *options,
                         struct ctl_loaded *loaded)
{
    const struct ctl_cell *cell = &loaded->cell;
    uint8_t index = cell->context.cell;
    struct ue_state_setup setup = {
        .caps = {.cpus_per_carrier = options->cpus,
                 .cpus = options->cpus,
                 .is_slowest = options->is_slowest,
                 .resources_per_carrier = UINT16_MAX,
                 .ports_per_carrier = UINT16_MAX},
        .cells = &(struct ue_state_cell){.cell = index,
                                         .pucch_cell = index,
                                         .pdcch_cell = index,
                                         .dl_bwp = cell->first_bwp,
                                         .ul_bwp = cell->first_bwp,
                                         .four_bwps = cell->four_bwps},
        .cell_count = 1,
        .log_capacity = CSI_STATE_MAX_LOG,
    };
    loaded->meas = rrc_config_meas(loaded->config);
    nr_rs_warn(loaded->meas, &cell->radio, &call->warnings);
    loaded->env = (struct ue_state_env){.cells = {&cell->radio.timing, 1, sizeof cell->radio.timing}};
    loaded->ue = ue_state_new(&loaded->env, &setup, &call->error);
    if (!loaded->ue ||
        !ue_state_configure(loaded->ue, &(struct ue_state_config){.cell = index, .meas = loaded->meas},
                            &call->warnings, &call->error))
        return false;
    ue_state_warn_of_cpus(loaded->ue, &call->warnings);
    return true;
}

static bool load(struct ctl_call *call, const struct ctl_load_options *options, bool despite_faults,
                 struct ctl_loaded *loaded)
{
    *loaded = (struct ctl_loaded){0};
    if (ctl_cell_make(call, &options->cell, &loaded->cell) &&
        apply_files(call, options, despite_faults, loaded) && configure_ue(call, options, loaded))
        return true;
    if (loaded->refusal.text[0]) /* it came first */
        call->error = loaded->refusal;
    ctl_unload(loaded);
    return false;
}

bool ctl_load(struct ctl_call *call, const struct ctl_load_options *options, struct ctl_loaded *loaded)
{
    return load(call, options, false, loaded);
}

bool ctl_load_despite_faults(struct ctl_call *call, const struct ctl_load_options *options,
                             struct ctl_loaded *loaded)
{
    return load(call, options, true, loaded);
}

void ctl_unload(struct ctl_loaded *loaded)
{
    ue_state_free(loaded->ue);
    rrc_config_unref(loaded->config);
    rrc_pool_free(loaded->pool);
    *loaded = (struct ctl_loaded){0};
}
