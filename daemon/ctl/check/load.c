#include "ctl/check/load.h"

#include "ctl/band.h"
#include "rrc/compile/tree.h"
#include "rrc/syntax/delta.h"
#include "rrc/syntax/read.h"
#include "text/input.h"

const struct text_field ctl_load_fields[] = {
    {"bwp", TEXT_STRING, TEXT_AT(struct ctl_load_options, bwp), .fallback = "0:273",
     .value_name = "START:SIZE", .help = "the downlink BWP, in common resource blocks"},
    {"scs", TEXT_STRING, TEXT_AT(struct ctl_load_options, scs), .fallback = "30", .value_name = "KHZ",
     .help = "its subcarrier spacing: 15, 30, 60, 120, 480 or 960"},
    {"serving-cell", TEXT_INTEGER, TEXT_AT(struct ctl_load_options, serving_cell), .max = 31, .fallback = "0",
     .value_name = "INDEX", .help = "the cell's ServCellIndex, which a report's carrier may name"},
    {"cjt-trp-selection", TEXT_FLAG, TEXT_AT(struct ctl_load_options, cjt_trp_selection),
     .help = "CJT reports carry the TRP selection bitmap"},
    {0},
};

static bool parse_scs(const char *text, unsigned *mu, struct error *error)
{
    int64_t khz = 0;
    for (*mu = 0; text_to_int64(text, &khz) && *mu <= 6; ++*mu)
        if (*mu != 4 && khz == 15 << *mu)
            return true;
    return refuse(error, "--scs \"%.40s\" is not one of 15, 30, 60, 120, 480 and 960", text);
}

/* A UE must be able to follow every step, but only the last one's warnings still hold. */
static bool apply_files(struct ctl_loaded *loaded, struct rrc_arena *arena, const char *const *paths,
                        size_t count, const struct warnings *warnings, struct error *error)
{
    struct rrc_value full = {0};
    for (size_t i = 0; i < count; i++) {
        struct rrc_value delta;
        if (!rrc_read_file(arena, &rrc_csi_meas_config, paths[i], &delta, warnings, error))
            return false;
        rrc_config_unref(loaded->config);
        loaded->config = rrc_delta_apply(arena, full, delta, &full, warnings, error)
                             ? rrc_config_from_tree(loaded->pool, arena, full, &loaded->context,
                                                    i + 1 == count ? warnings : NULL, error)
                             : NULL;
        if (!loaded->config)
            return refuse_in(error, "%s", text_file_name(paths[i]));
    }
    return count || refuse(error, "no configuration was given");
}

bool ctl_load_context(const struct ctl_load_options *options, struct rrc_context *context,
                      struct error *error)
{
    struct nr_band bwp;
    unsigned mu;
    if (!ctl_parse_band(options->bwp ? options->bwp : "0:273", &bwp, error))
        return refuse_in(error, "--bwp");
    if (!parse_scs(options->scs ? options->scs : "30", &mu, error))
        return false;
    *context = rrc_context_single(bwp, mu);
    context->cjt_trp_selection = options->cjt_trp_selection;
    context->cell = options->serving_cell;
    return true;
}

int ctl_load(struct ctl_loaded *loaded, const char *const *paths, size_t count,
             const struct ctl_load_options *options, const struct warnings *warnings, struct error *error)
{
    *loaded = (struct ctl_loaded){0};
    if (!ctl_load_context(options, &loaded->context, error))
        return 2;
    loaded->pool = rrc_pool_new();

    struct rrc_arena arena = {0};
    bool done = loaded->pool ? apply_files(loaded, &arena, paths, count, warnings, error)
                             : refuse(error, "out of memory");
    rrc_arena_free(&arena);
    if (!done) {
        ctl_unload(loaded);
        return 1;
    }
    loaded->meas = rrc_config_meas(loaded->config);
    return 0;
}

void ctl_unload(struct ctl_loaded *loaded)
{
    rrc_config_unref(loaded->config);
    rrc_pool_free(loaded->pool);
    *loaded = (struct ctl_loaded){0};
}
