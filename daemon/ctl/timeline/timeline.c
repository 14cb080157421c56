/* csictl timeline: plays events to the daemon's own UE state, and shows what the UE sends. */
#include "core/ue_state/events.h"
#include "ctl/command.h"
#include "ctl/offline/load.h"
#include "ctl/output.h"
#include "ctl/timeline/draw.h"
#include "ctl/timeline/events.h"
#include "timing/commits/apply.h"
#include "timing/due/due.h"

#include <stdlib.h>

enum {
    DEFAULT_CPUS = 8,
};

struct arguments {
    const char *events;
    int64_t from;
    int64_t slots;
    struct ctl_load_options load;
};

static const struct text_field options[] = {
    {TEXT_GROUP(struct arguments, load, ctl_load_fields)},
    {"events", TEXT_STRING, TEXT_AT(struct arguments, events), .value_name = "FILE",
     .help = "a JSON list of MAC CEs, DCIs and BWP switches, in time order"},
    {"from", TEXT_INTEGER, TEXT_AT(struct arguments, from), .max = CTL_TIMELINE_LAST_SLOT, .fallback = "0",
     .value_name = "SLOT", .help = "the first slot to show; earlier events count"},
    {"slots", TEXT_INTEGER, TEXT_AT(struct arguments, slots), .max = 1000000, .fallback = "160",
     .help = "how many slots to show"},
    {0},
};

struct play {
    struct ue_state *ue;
    uint8_t cell; /* its ServCellIndex */
    struct ctl_events events;
    size_t played;
    cJSON *occasions;
    cJSON *refused;
    cJSON *rulings;
    struct ctl_drawing *drawing; /* NULL for JSON */
};

static enum nr_ruling play_event(struct play *play)
{
    size_t index = play->played++;
    const struct nr_commit *commit = &play->events.commits[index];
    ue_state_prune_log(play->ue, play->cell, commit->slot);
    struct nr_effect effect = ue_state_commit(play->ue, commit, NULL);
    enum nr_ruling ruling = effect.ruling;
    if (ruling == NR_RULING_OK)
        return ruling;
    if (!nr_ruling_stands(ruling))
        ctl_append_number(play->refused, (double)index);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddNumberToObject(entry, "event", (double)index);
    cJSON_AddNumberToObject(entry, "slot", (double)commit->slot);
    cJSON_AddBoolToObject(entry, "refused", !nr_ruling_stands(ruling));
    cJSON_AddStringToObject(entry, "ruling", nr_ruling_name(ruling));
    cJSON *flags = cJSON_AddArrayToObject(entry, "flags");
    for (uint32_t rest = effect.flags; rest; rest &= rest - 1)
        ctl_append(flags, cJSON_CreateString(nr_ruling_name(nr_first_flag(rest))));
    struct error reason;
    nr_effect_explain(&effect, &reason);
    cJSON_AddStringToObject(entry, "reason", reason.text);
    ctl_append(play->rulings, entry);
    return ruling;
}

static cJSON *channel_json(const struct ue_state_occasion *occasion, const struct nr_due_channel *channel,
                           int64_t slot)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "slot", (double)slot);
    cJSON_AddStringToObject(object, "channel", channel->channel == NR_ON_PUCCH ? "pucch" : "pusch");
    cJSON_AddNumberToObject(object, "part1_bits", channel->part1_bits);
    cJSON_AddNumberToObject(object, "part2_max_bits", channel->part2_max_bits);
    cJSON *reports = cJSON_AddArrayToObject(object, "reports");
    for (unsigned i = channel->first; i < channel->first + channel->count; i++) {
        cJSON *report = ctl_append(reports, cJSON_CreateObject());
        cJSON_AddNumberToObject(report, "id", occasion->reports[i].config->id);
        cJSON_AddBoolToObject(report, "updated", occasion->reports[i].status.updated);
        cJSON_AddNumberToObject(report, "reference_slot", (double)occasion->reports[i].status.reference_slot);
    }
    return object;
}

static void play_slot(struct play *play, int64_t slot)
{
    while (play->played < play->events.count && play->events.commits[play->played].slot <= slot) {
        const struct nr_commit *commit = &play->events.commits[play->played];
        enum nr_ruling ruling = play_event(play);
        if (play->drawing && commit->slot == slot)
            ctl_draw_event(play->drawing, commit, ruling);
    }
    struct ue_state_occasion occasion;
    ue_state_extend_cpu_patterns(play->ue, play->cell, slot);
    ue_state_occasion(play->ue, play->cell, slot, false, &occasion);
    if (play->drawing) {
        ctl_draw_slot(play->drawing, play->ue, slot, &occasion);
        return;
    }
    /* Those of one slot go by their first symbol. */
    for (unsigned symbol = 0; occasion.due.count && symbol < NR_SLOT_SYMBOLS; symbol++)
        for (unsigned i = 0; i < occasion.due.count; i++)
            if (occasion.due.channels[i].start_symbol == symbol)
                ctl_append(play->occasions, channel_json(&occasion, &occasion.due.channels[i], slot));
}

static void print_rulings(const cJSON *rulings)
{
    for (const cJSON *entry = rulings->child; entry; entry = entry->next)
        printf("%sEvent %.0f in slot %.0f is %s: %s.\n", entry == rulings->child ? "\n" : "",
               cJSON_GetObjectItem(entry, "event")->valuedouble,
               cJSON_GetObjectItem(entry, "slot")->valuedouble,
               cJSON_IsTrue(cJSON_GetObjectItem(entry, "refused")) ? "refused" : "not safe",
               cJSON_GetObjectItem(entry, "reason")->valuestring);
}

static void play_all(const struct ctl_call *call, const struct ctl_loaded *loaded, struct ctl_events events,
                     unsigned cpus)
{
    const struct arguments *arguments = call->arguments;
    struct ctl_drawing drawing = {.meas = loaded->meas};
    cJSON *result = cJSON_CreateObject();
    struct play play = {.ue = loaded->ue,
                        .cell = loaded->cell.context.cell,
                        .events = events,
                        .drawing = call->json ? NULL : &drawing};
    play.occasions = cJSON_AddArrayToObject(result, "occasions");
    play.refused = cJSON_AddArrayToObject(result, "refused");
    play.rulings = cJSON_AddArrayToObject(result, "rulings");
    for (int64_t slot = arguments->from; slot < arguments->from + arguments->slots; slot++)
        play_slot(&play, slot);
    while (play.played < events.count)
        play_event(&play);
    if (call->json) {
        ctl_print_json(result);
        return;
    }
    ctl_draw_finish(&drawing, cpus);
    print_rulings(play.rulings);
    cJSON_Delete(result);
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    struct ctl_load_options load = arguments->load;
    load.cpus = load.cpus ? load.cpus : DEFAULT_CPUS;
    load.is_slowest = true;
    struct ctl_loaded loaded;
    if (!ctl_load(call, &load, &loaded))
        return false;
    struct ctl_events events = {0};
    bool ready =
        !arguments->events || ctl_read_events(arguments->events, &loaded.cell.context, &events, &call->error);
    if (ready)
        play_all(call, &loaded, events, load.cpus);
    free(events.commits);
    ctl_unload(&loaded);
    return ready;
}

const struct ctl_command ctl_command_timeline = {
    .name = "timeline",
    .summary = "Show which CSI reports a UE sends, and when",
    .description =
        "Follows one UE on one cell, configured from slot 0, through what the gNB did to it. The "
        "cell is FDD unless --tdd is given. The UE starts on the BWP of the lowest id, and has 8 CPUs "
        "unless --cpus is given. In all else it is the slowest UE that TS 38.306 allows.\n"
        "It draws slots across and reports down, with the CPU load below, and says why any event is "
        "refused or not safe.",
    .examples = "csictl timeline config/ue/4-port.json --slots 160\n"
                "csictl timeline config/ue/triggered.json --events events.json --from 80 --cpus 2 --json",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
