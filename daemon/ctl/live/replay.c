/* csictl replay. */
#include "server/replay.h"
#include "base/macros.h"
#include "ctl/live/decision.h"
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"
#include "ctl/output.h"
#include "server/service/output.h"
#include "server/service/own_client.h"
#include "text/input.h"
#include "wire/read.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct arguments {
    const char *path;
    enum adapt_controller controller;
    struct ctl_optional cell;
    uint64_t ue;
    bool has_controller, has_ue, decisions, details;
};

static const struct text_field options[] = {
    {"RECORDING", TEXT_STRING, TEXT_AT(struct arguments, path), .positional = true, .required = true,
     .help = "the file that csid's setting recording.path named; - for standard input"},
    {"controller", TEXT_CHOICE, TEXT_AT(struct arguments, controller),
     TEXT_GIVEN(struct arguments, has_controller), .choices = adapt_controller_names,
     .help = "decide for every UE with this one, instead of as recorded"},
    {"decisions", TEXT_FLAG, TEXT_AT(struct arguments, decisions),
     .help = "print each decision, as 'csictl watch' does"},
    {"details", TEXT_FLAG, TEXT_AT(struct arguments, details),
     .help = "the same, with PMIs, subbands and beams"},
    {CTL_CELL_OPTION(struct arguments, cell), .help = "only this cell's decisions"},
    {"ue", TEXT_ID, TEXT_AT(struct arguments, ue), TEXT_GIVEN(struct arguments, has_ue), .value_name = "ID",
     .help = "only this UE's decisions"},
    {0},
};

/* Sums over the decisions of one cell. */
struct tally {
    uint32_t cell;
    uint64_t decisions;
    double mcs, rank, efficiency;
};

struct session {
    struct ctl_call *call;
    const struct arguments *arguments;
    struct replay *replay;
    struct service_peer *watcher;
    struct wire_arena arena;
    struct tally *tallies;
    size_t tally_count;
    bool torn;
};

static bool prints_decisions(const struct arguments *arguments)
{
    return arguments->decisions || arguments->details;
}

static struct tally *tally_of(struct session *session, uint32_t cell)
{
    for (size_t i = 0; i < session->tally_count; i++)
        if (session->tallies[i].cell == cell)
            return &session->tallies[i];
    session->tallies = ctl_reallocate(session->tallies, ++session->tally_count * sizeof *session->tallies);
    struct tally *tally = &session->tallies[session->tally_count - 1];
    *tally = (struct tally){.cell = cell};
    return tally;
}

static void take_decision(struct session *session, const Csid__V1__Decision *decision)
{
    const struct arguments *arguments = session->arguments;
    if ((arguments->has_ue && decision->ue != arguments->ue) ||
        (arguments->cell.given && decision->cell != arguments->cell.value))
        return;
    struct tally *tally = tally_of(session, decision->cell);
    tally->decisions++;
    tally->mcs += decision->n_mcs ? decision->mcs[0] : 0;
    tally->rank += decision->rank;
    tally->efficiency += decision->efficiency;
    if (prints_decisions(arguments) && session->call->json)
        ctl_print_push("decision", decision);
    else if (prints_decisions(arguments))
        ctl_print_decision_line(decision, arguments->details);
}

static bool drain(struct session *session)
{
    for (struct core_bytes output; (output = service_output(session->watcher)).size;) {
        struct wire_span rest = {output.data, (const uint8_t *)output.data + output.size}, body;
        while (wire_get_sized(&rest, &body)) {
            session->arena.used = 0;
            const Csid__V1__DaemonFrame *frame =
                wire_unpack(&session->arena, &csid__v1__daemon_frame__descriptor, body.at, wire_left(body),
                            &session->call->error);
            if (!frame)
                return false;
            for (size_t i = 0; i < frame->n_decisions; i++)
                take_decision(session, frame->decisions[i]);
        }
        service_sent(session->watcher, output.size);
    }
    return true;
}

static bool subscribe(struct session *session)
{
    struct error *error = &session->call->error;
    session->watcher = service_open(replay_service(session->replay), REPLAY_CLIENT, RUNTIME_SCHEDULER);
    if (!session->watcher)
        return refuse(error, "out of memory");
    Csid__V1__Subscribe subscription = CSID__V1__SUBSCRIBE__INIT;
    CTL_SET(&subscription, decisions, true);
    CTL_SET(&subscription, details, session->arguments->details);
    Csid__V1__Request first = CSID__V1__REQUEST__INIT, second = CSID__V1__REQUEST__INIT;
    first.kind_case = CSID__V1__REQUEST__KIND_HELLO;
    first.hello = &(Csid__V1__Hello)CSID__V1__HELLO__INIT;
    second.kind_case = CSID__V1__REQUEST__KIND_SUBSCRIBE;
    second.subscribe = &subscription;
    return service_call(session->watcher, &first, NULL, error) &&
           service_call(session->watcher, &second, NULL, error);
}

static bool play(struct session *session, FILE *file)
{
    struct ctl_call *call = session->call;
    struct stat about;
    /* A bar would tear the decisions' lines, and a pipe has no length. */
    bool has_bar = !(prints_decisions(session->arguments) && isatty(STDOUT_FILENO)) &&
                   fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode);
    if (prints_decisions(session->arguments) && !call->json)
        puts(ctl_decision_head);
    struct ctl_progress progress = {.label = "Replaying"};
    enum replay_status status;
    while ((status = replay_step(session->replay, &call->error)) == REPLAY_STEPPED && drain(session) &&
           !ferror(stdout))
        if (has_bar)
            ctl_progress_show(&progress, replay_progress(session->replay).bytes, (uint64_t)about.st_size);
    ctl_progress_clear(&progress);
    session->torn = status == REPLAY_TORN;
    if (session->torn)
        warning(&call->warnings, "%s; all before it was replayed", call->error.text);
    if (replay_progress(session->replay).late)
        warning(&call->warnings, "the recording began while csid was serving: what it had learnt before is "
                                 "missing, so the first decisions differ from the live ones");
    return status == REPLAY_ENDED || session->torn || ferror(stdout);
}

static struct core_counters sum_counters(const struct session *session)
{
    const struct core *core = service_core(replay_service(session->replay));
    struct core_counters all = *core_other_counters(core);
    struct core_cell_status cell;
    for (uint32_t cursor = 0; core_next_cell(core, &cursor, &cell);)
        for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++)
            all.of[i] += cell.counters->of[i];
    return all;
}

static bool print_summary_json(const struct session *session, struct replay_progress progress)
{
    cJSON *json = cJSON_CreateObject(), *summary = cJSON_AddObjectToObject(json, "summary");
    char name[48];
    if (session->arguments->has_controller)
        cJSON_AddStringToObject(
            summary, "controller",
            wire_enum_name(&csid__v1__controller__descriptor, (int)session->arguments->controller + 1, name));
    cJSON_AddNumberToObject(summary, "frames", (double)progress.frames);
    cJSON_AddNumberToObject(summary, "elapsed_ms", (double)progress.elapsed_ms);
    cJSON_AddBoolToObject(summary, "late", progress.late);
    cJSON_AddBoolToObject(summary, "torn", session->torn);
    cJSON *cells = cJSON_AddArrayToObject(summary, "cells"),
          *counters = cJSON_AddArrayToObject(summary, "counters");
    for (size_t i = 0; i < session->tally_count; i++) {
        const struct tally *tally = &session->tallies[i];
        cJSON *cell = ctl_append(cells, cJSON_CreateObject());
        cJSON_AddNumberToObject(cell, "cell", tally->cell);
        cJSON_AddNumberToObject(cell, "decisions", (double)tally->decisions);
        cJSON_AddNumberToObject(cell, "mean_mcs", tally->mcs / (double)tally->decisions);
        cJSON_AddNumberToObject(cell, "mean_rank", tally->rank / (double)tally->decisions);
        cJSON_AddNumberToObject(cell, "mean_efficiency", tally->efficiency / (double)tally->decisions);
    }
    struct core_counters all = sum_counters(session);
    for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++) {
        cJSON *counter = ctl_append(counters, cJSON_CreateObject());
        cJSON_AddStringToObject(counter, "name", service_core_counter_names[i].name);
        cJSON_AddNumberToObject(counter, "value", (double)all.of[i]);
    }
    return prints_decisions(session->arguments) ? ctl_print_json_line(json) : ctl_print_json(json);
}

static void print_summary(const struct session *session, struct replay_progress progress)
{
    const struct arguments *arguments = session->arguments;
    printf("%sReplayed %" PRIu64 " frames, %.3f s of the daemon's time, with %s%s.\n\n",
           prints_decisions(arguments) ? "\n" : "", progress.frames, (double)progress.elapsed_ms / 1000,
           arguments->has_controller ? "the controller " : "",
           arguments->has_controller ? adapt_controller_names[arguments->controller]
                                     : "the recorded controllers");
    struct ctl_table table = {0};
    ctl_table_head(&table, ">Cell|>Decisions|>Mean MCS|>Mean rank|>Mean bits/RE");
    for (size_t i = 0; i < session->tally_count; i++) {
        const struct tally *tally = &session->tallies[i];
        ctl_table_cell(&table, "%u", tally->cell);
        ctl_table_cell(&table, "%" PRIu64, tally->decisions);
        ctl_table_cell(&table, "%.2f", tally->mcs / (double)tally->decisions);
        ctl_table_cell(&table, "%.2f", tally->rank / (double)tally->decisions);
        ctl_table_cell(&table, "%.2f", tally->efficiency / (double)tally->decisions);
    }
    ctl_table_print(&table, stdout);
    putchar('\n');
    struct core_counters all = sum_counters(session);
    ctl_table_head(&table, "Counter (if not 0)|>In all cells");
    for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++) {
        if (all.of[i]) {
            ctl_table_cell(&table, "%s", service_core_counter_names[i].name);
            ctl_table_cell(&table, "%" PRIu64, all.of[i]);
        }
    }
    ctl_table_print(&table, stdout);
    if (arguments->has_controller)
        puts("\nThe HARQ feedback is that of the recorded transmissions: this shows what the controller\n"
             "would have chosen, not how its choices would have fared.");
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    FILE *file = strcmp(arguments->path, "-") == 0 ? stdin : fopen(arguments->path, "rbe");
    if (!file)
        return refuse(&call->error, "%s: %s", arguments->path, strerror(errno));
    struct session session = {
        call, arguments,
        .replay = replay_new(file, arguments->has_controller ? &arguments->controller : NULL, &call->error)};
    bool done = session.replay && wire_arena_init(&session.arena, 64 << 20, &call->error) &&
                subscribe(&session) && play(&session, file);
    if (!done)
        error_prefix(&call->error, "%s", text_file_name(arguments->path));
    else if (call->json)
        print_summary_json(&session, replay_progress(session.replay));
    else
        print_summary(&session, replay_progress(session.replay));
    free(session.tallies);
    wire_arena_free(&session.arena);
    replay_free(session.replay);
    if (file != stdin)
        fclose(file);
    return done;
}

const struct ctl_command ctl_command_replay = {
    .name = "replay",
    .summary = "Replay a daemon's recording, offline",
    .description =
        "Feeds the recorded input to the code that the daemon runs, which therefore decides as it did. It "
        "needs no daemon, and disturbs none. A recording that was cut short is replayed as far as it goes; a "
        "damaged one is refused where the damage begins.\n"
        "With --json the last line has the member \"summary\", and each before it a \"decision\".",
    .examples = "csictl replay /var/lib/csid/input.rec\n"
                "csictl replay input.rec --ue 17 --decisions\n"
                "csictl replay input.rec --controller outer-loop",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
