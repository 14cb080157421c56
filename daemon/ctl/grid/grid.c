/* csictl grid: chooses what lies on one PRB of one slot. */
#include "base/macros.h"
#include "ctl/command.h"
#include "ctl/grid/json.h"
#include "ctl/grid/picture.h"
#include "ctl/offline/load.h"
#include "ctl/output.h"
#include "nr/rs/triggered.h"

#include <limits.h>
#include <string.h>

enum {
    FRAMES = 1024,
    MAX_SLOT = FRAMES * 640 - 1,
};

struct arguments {
    unsigned ids[2]; /* by enum nr_rs_kind */
    bool has_id[2];
    unsigned slot, prb, trigger, trigger_slot;
    bool has_slot, has_prb;
    const char *svg;
    struct ctl_load_options load;
};

static const struct text_field options[] = {
    {TEXT_GROUP(struct arguments, load, ctl_load_fields)},
    {"resource", TEXT_INTEGER, TEXT_AT(struct arguments, ids[NR_RS_NZP]),
     TEXT_GIVEN(struct arguments, has_id[NR_RS_NZP]), .max = 191, .value_name = "ID",
     .help = "show only this NZP CSI-RS resource, whatever its period"},
    {"im", TEXT_INTEGER, TEXT_AT(struct arguments, ids[NR_RS_IM]),
     TEXT_GIVEN(struct arguments, has_id[NR_RS_IM]), .max = 31, .value_name = "ID",
     .help = "show only this CSI-IM resource"},
    {"slot", TEXT_INTEGER, TEXT_AT(struct arguments, slot), TEXT_GIVEN(struct arguments, has_slot),
     .max = MAX_SLOT, .help = "the slot, counted from SFN 0; without it, the first that holds a resource"},
    {"prb", TEXT_INTEGER, TEXT_AT(struct arguments, prb), TEXT_GIVEN(struct arguments, has_prb),
     .max = NR_MAX_BWP_START + NR_MAX_BWP_PRBS - 1,
     .help = "the common resource block; without it, the lowest that holds the most"},
    {"trigger-state", TEXT_INTEGER, TEXT_AT(struct arguments, trigger), .min = 1,
     .max = NR_MAX_TRIGGER_STATES, .value_name = "STATE",
     .help = "add the aperiodic resources of this trigger state"},
    {"trigger-slot", TEXT_INTEGER, TEXT_AT(struct arguments, trigger_slot), .max = MAX_SLOT, .fallback = "0",
     .help = "the slot of its DCI"},
    {"svg", TEXT_STRING, TEXT_AT(struct arguments, svg), .value_name = "FILE",
     .help = "draw into this file; - for standard output"},
    {0},
};

struct job {
    const struct arguments *arguments;
    const struct nr_meas *meas;
    struct nr_rs_triggered triggered[NR_RS_MAX_TRIGGERED];
    unsigned triggered_count;
    struct ctl_picture picture;
};

/* What the sets that hold a resource say of it. */
struct role {
    bool trs, aperiodic, repeating;
    uint8_t bwps; /* bit b: it is listed on DL BWP b */
};

static struct role role_of(const struct nr_meas_shared *shared, const struct nr_resource *resource)
{
    struct role role = {0};
    for (unsigned i = 0; i < shared->set_count[resource->kind]; i++) {
        const struct nr_set *set = shared->sets[resource->kind][i];
        for (unsigned k = 0; k < set->count; k++) {
            if (set->resources[k] != resource)
                continue;
            role.trs |= set->trs;
            role.bwps |= set->bwps;
            role.aperiodic |= set->time == NR_RS_APERIODIC;
            role.repeating |= set->time == NR_RS_PERIODIC || set->time == NR_RS_SEMI_PERSISTENT;
        }
    }
    return role;
}

/* The band that spans the cell's DL BWPs whose ids are in the mask; its size is 0 if there is none. */
static struct nr_band hull_of(const struct nr_meas_shared *shared, unsigned ids)
{
    struct nr_band hull = {0};
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        if (ids >> id & 1)
            hull = nr_band_hull(hull, shared->bwps[id]);
    return hull;
}

/* A resource is drawn within the BWPs that it is listed on; one that is on none, within all of them. */
static void add_item(struct job *job, const struct nr_resource *resource)
{
    const struct nr_meas_shared *shared = job->meas->shared;
    struct role role = role_of(shared, resource);
    struct nr_band bwp = hull_of(shared, role.bwps);
    if (!bwp.size)
        bwp = hull_of(shared, UINT_MAX);
    job->picture.items[job->picture.count++] =
        (struct ctl_item){resource, nr_rs_pdu_of(resource, bwp, shared->mu, role.trs)};
}

/* The first slot from `slot` on that holds the resource; INT64_MAX if none does. */
static int64_t next_slot(const struct job *job, const struct nr_resource *resource, int64_t slot)
{
    int64_t next = INT64_MAX;
    int64_t period = resource->period.period_slots;
    struct role role = role_of(job->meas->shared, resource);
    if (period && (role.repeating || !role.aperiodic))
        next = slot + ((resource->period.offset_slots - slot) % period + period) % period;
    for (unsigned i = 0; i < job->triggered_count; i++) {
        int64_t due = (int64_t)job->arguments->trigger_slot + job->triggered[i].offset_slots;
        if (job->triggered[i].resource == resource && due >= slot && due < next)
            next = due;
    }
    return next;
}

/* With a trigger, the first slot of its resources. */
static int64_t first_slot(const struct job *job)
{
    const struct nr_meas_shared *shared = job->meas->shared;
    int64_t first = INT64_MAX;
    for (unsigned i = 0; i < job->triggered_count; i++)
        first = MIN(first, (int64_t)job->arguments->trigger_slot + job->triggered[i].offset_slots);
    for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM && !job->triggered_count; kind++)
        for (unsigned i = 0; i < shared->resource_count[kind]; i++)
            first = MIN(first, next_slot(job, shared->resources[kind][i], 0));
    return first == INT64_MAX ? 0 : first;
}

static unsigned fullest_prb(const struct ctl_picture *picture, const struct nr_meas_shared *shared)
{
    struct nr_band bwp = hull_of(shared, UINT_MAX);
    unsigned best = bwp.start;
    unsigned most = 0;
    for (unsigned prb = bwp.start; prb < bwp.start + bwp.size; prb++) {
        unsigned count = 0;
        for (unsigned i = 0; i < picture->count; i++)
            count += nr_rs_in_prb(&picture->items[i].pdu.signal, prb);
        if (count > most) {
            best = prb;
            most = count;
        }
    }
    return best;
}

static bool choose_slot(struct job *job, struct error *error)
{
    const struct arguments *arguments = job->arguments;
    const struct nr_meas_shared *shared = job->meas->shared;
    struct ctl_picture *picture = &job->picture;
    if (arguments->trigger > shared->trigger_count)
        return refuse(error, "there is no trigger state %u: the configuration has %u", arguments->trigger,
                      shared->trigger_count);
    if (arguments->trigger)
        job->triggered_count = nr_rs_triggered_by(shared, arguments->trigger - 1, job->triggered);
    if (!picture->has_slot)
        picture->slot = first_slot(job);
    for (unsigned kind = NR_RS_NZP; kind <= NR_RS_IM; kind++)
        for (unsigned i = 0; i < shared->resource_count[kind]; i++)
            if (next_slot(job, shared->resources[kind][i], picture->slot) == picture->slot)
                add_item(job, shared->resources[kind][i]);
    if (!picture->has_prb)
        picture->prb = fullest_prb(picture, shared);
    picture->has_slot = picture->has_prb = true;
    unsigned kept = 0;
    for (unsigned i = 0; i < picture->count; i++)
        if (nr_rs_in_prb(&picture->items[i].pdu.signal, picture->prb))
            picture->items[kept++] = picture->items[i];
    picture->count = kept;
    return true;
}

static bool choose_resource(struct job *job, struct error *error)
{
    enum nr_rs_kind kind = job->arguments->has_id[NR_RS_IM] ? NR_RS_IM : NR_RS_NZP;
    unsigned id = job->arguments->ids[kind];
    const struct nr_resource *resource = nr_meas_resource(job->meas, kind, id);
    if (!resource)
        return refuse(error, "%s resource %u is not configured", nr_rs_kind_name(kind), id);
    add_item(job, resource);
    const struct nr_rs_signal *signal = &job->picture.items[0].pdu.signal;
    static const char *const which[] = {"the even ones of ", "the odd ones of ", "", ""};
    if (job->picture.has_prb && !nr_rs_in_prb(signal, job->picture.prb))
        return refuse(error, "%s resource %u is not in PRB %u: in this BWP it takes %sthe %u PRBs from %u",
                      nr_rs_kind_name(kind), id, job->picture.prb, which[signal->density], signal->band.size,
                      signal->band.start);
    return true;
}

static void mark_symbols(struct ctl_picture *picture, const struct nr_rs_cell *cell)
{
    if (!picture->has_slot)
        return;
    picture->uplink = (uint16_t)nr_tdd_uplink(&cell->timing, picture->slot);
    if (picture->has_prb && picture->prb - cell->ssb.first_prb < cell->ssb.prbs)
        picture->ssb = nr_ssb_symbols(&cell->ssb, picture->mu, picture->slot);
}

static bool show(struct ctl_call *call, const struct ctl_loaded *loaded, bool single)
{
    const struct nr_meas *meas = loaded->meas;
    const struct arguments *arguments = call->arguments;
    unsigned mu = meas->shared->mu;
    struct job job = {.arguments = arguments, .meas = meas};
    job.picture = (struct ctl_picture){.has_slot = arguments->has_slot,
                                       .has_prb = arguments->has_prb,
                                       .slot = arguments->slot,
                                       .mu = mu,
                                       .prb = arguments->prb};
    unsigned latest = MAX(arguments->slot, arguments->trigger_slot);
    if (latest >= FRAMES * 10U << mu)
        return refuse(&call->error, "slot %u lies beyond SFN 1023, which ends with slot %u", latest,
                      (FRAMES * 10U << mu) - 1);
    if (!(single ? choose_resource : choose_slot)(&job, &call->error))
        return false;
    mark_symbols(&job.picture, &loaded->cell.radio);
    if (arguments->svg && !ctl_picture_svg(&job.picture, arguments->svg, &call->error))
        return false;
    if (call->json)
        ctl_print_json(single ? ctl_item_json(&job.picture, &job.picture.items[0])
                              : ctl_picture_json(&job.picture));
    else if (!arguments->svg)
        ctl_picture_print(&job.picture);
    return true;
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    int chosen = arguments->has_id[NR_RS_NZP] + arguments->has_id[NR_RS_IM];
    if (chosen + (arguments->trigger != 0) > 1)
        return ctl_misuse(call, "give at most one of --resource, --im and --trigger-state");
    if (arguments->trigger_slot && !arguments->trigger)
        return ctl_misuse(call, "--trigger-slot needs --trigger-state");
    if (call->json && arguments->svg && strcmp(arguments->svg, "-") == 0)
        return ctl_misuse(call, "--json and --svg - cannot both use standard output");
    struct ctl_loaded loaded;
    if (!ctl_load(call, &arguments->load, &loaded))
        return false;
    bool shown = show(call, &loaded, chosen);
    ctl_unload(&loaded);
    return shown;
}

const struct ctl_command ctl_command_grid = {
    .name = "grid",
    .summary = "Draw the CSI-RS and CSI-IM on one PRB of a slot",
    .description =
        "Shows each resource's elements with their CDM groups and antenna ports (TS 38.211 §7.4.1.5), and "
        "marks those that meet another resource, the uplink or the SSB. Semi-persistent resources are taken "
        "to be active.\n"
        "The JSON also has the members of FAPI's CSI-RS PDU and, given a slot and a PRB, the value that each "
        "port sends on each element.",
    .examples = "csictl grid config/ue/32-port.json\n"
                "csictl grid config/ue/triggered.json --trigger-state 1 --tdd 10:7:6:2:4 --svg slot.svg\n"
                "csictl grid csi-meas-config.json --resource 36 --slot 2 --prb 10 --json",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
