/* csictl add-ue and csictl configure-ue. */
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"

#include <inttypes.h>
#include <stdio.h>

/* What options can say of a UE and of one of its serving cells. 0 is "not given". */
struct settings {
    uint32_t rnti;
    unsigned mcs_table, controller;
    bool has_mcs_table, has_controller;
    float bler_ceiling;
};

struct arguments {
    struct ctl_ue_name ue, original;
    struct ctl_optional cell;
    struct ctl_slot_name from;
    struct settings settings;
    const char *config, *file;
    bool has_ue, copy, has_from;
    bool replace, release, pending, confirm, abort, disable_faulty_reports;
};

/* The choices are in the protocol's order, which starts from 1. */
static const struct text_field settings_fields[] = {
    {"rnti", TEXT_INTEGER, TEXT_AT(struct settings, rnti), .min = 1, .max = 65519, .help = "its C-RNTI"},
    {"mcs-table", TEXT_CHOICE, TEXT_AT(struct settings, mcs_table),
     TEXT_GIVEN(struct settings, has_mcs_table), TEXT_CHOICES("qam64", "qam256", "qam64LowSE", "qam1024"),
     .help = "its PDSCH MCS table"},
    {"controller", TEXT_CHOICE, TEXT_AT(struct settings, controller),
     TEXT_GIVEN(struct settings, has_controller), TEXT_CHOICES("estimator", "outer-loop"),
     .help = "its link adaptation"},
    {"bler-ceiling", TEXT_REAL, TEXT_AT(struct settings, bler_ceiling), .min = 1e-9, .max = 0.4,
     .help = "the highest BLER that its MCS may risk"},
    {0},
};

static const struct text_field shared_fields[] = {
    {"CONFIG", TEXT_STRING, TEXT_AT(struct arguments, config), .positional = true,
     .help = "a CSI-MeasConfig: JER, or UPER in hex or binary; - for standard input"},
    {"copy", TEXT_CUSTOM, TEXT_AT(struct arguments, original), TEXT_GIVEN(struct arguments, copy),
     .parse = ctl_parse_ue, .value_name = "UE",
     .help = "start from the configuration of this UE on the same cell; CONFIG is a delta to that"},
    {"file", TEXT_STRING, TEXT_AT(struct arguments, file), .value_name = "FILE",
     .help =
         "the whole UE in JSON, as in the daemon's configuration file: serving cells, capabilities, PUCCH"},
    {"disable-faulty-reports", TEXT_FLAG, TEXT_AT(struct arguments, disable_faulty_reports),
     .help = "disable a report that contradicts itself, and take the rest; by default as the daemon's "
             "setting says"},
    {"pending", TEXT_FLAG, TEXT_AT(struct arguments, pending),
     .help =
         "the UE may not have applied it yet: expect both payload sizes until it is confirmed or aborted"},
    {CTL_SLOT_OPTION("from", struct arguments, from), TEXT_GIVEN(struct arguments, has_from),
     .help = "the first slot in which it holds; by default the next"},
    {TEXT_GROUP(struct arguments, settings, settings_fields)},
    {0},
};

static const struct text_field add_options[] = {
    {"ID", TEXT_ID, TEXT_AT(struct arguments, ue.number), TEXT_GIVEN(struct arguments, has_ue),
     .positional = true, .help = "an id of your choice"},
    {CTL_CELL_OPTION(struct arguments, cell), .help = "its cell; by default the daemon's only one"},
    {"", TEXT_INLINE, .fields = shared_fields},
    {0},
};

static const struct text_field configure_options[] = {
    {CTL_UE_ARGUMENT(struct arguments, ue)},
    {CTL_CELL_OPTION(struct arguments, cell), .help = "the serving cell; by default the primary"},
    {"replace", TEXT_FLAG, TEXT_AT(struct arguments, replace),
     .help = "CONFIG is the whole configuration, not a delta"},
    {"release", TEXT_FLAG, TEXT_AT(struct arguments, release), .help = "release the whole configuration"},
    {"confirm", TEXT_FLAG, TEXT_AT(struct arguments, confirm), .help = "the UE has applied what is pending"},
    {"abort", TEXT_FLAG, TEXT_AT(struct arguments, abort), .help = "withdraw what is pending"},
    {"", TEXT_INLINE, .fields = shared_fields},
    {0},
};

static bool any_given(const struct settings *settings)
{
    return settings->rnti || settings->has_mcs_table || settings->has_controller ||
           settings->bler_ceiling > 0;
}

static void apply_settings(const struct settings *settings, Csid__V1__Ue *ue, Csid__V1__ServingCell *serving)
{
    if (settings->rnti)
        CTL_SET(ue, rnti, settings->rnti);
    if (settings->has_mcs_table)
        CTL_SET(serving, mcs_table, (Csid__V1__McsTable)(settings->mcs_table + 1));
    if (settings->has_controller)
        CTL_SET(serving, controller, (Csid__V1__Controller)(settings->controller + 1));
    if (settings->bler_ceiling > 0)
        CTL_SET(serving, bler_ceiling, settings->bler_ceiling);
}

static Csid__V1__ServingCell *chosen_cell(struct ctl_daemon *daemon, const Csid__V1__Ue *ue)
{
    const struct arguments *arguments = daemon->call->arguments;
    for (size_t i = 0; i < ue->n_cells; i++)
        if (!arguments->cell.given || ue->cells[i]->cell == arguments->cell.value)
            return ue->cells[i];
    if (ue->n_cells)
        error_set(&daemon->call->error, "cell %u does not serve UE %" PRIu64, arguments->cell.value, ue->id);
    else
        error_set(&daemon->call->error, "UE %" PRIu64 " has no \"cells\": it needs at least one", ue->id);
    return NULL;
}

static bool read_configuration(struct ctl_daemon *daemon, Csid__V1__Configuration *configuration)
{
    const struct arguments *arguments = daemon->call->arguments;
    if (arguments->replace || arguments->release)
        CTL_SET(configuration, onto, CSID__V1__CONFIGURATION__BASE__BASE_NOTHING);
    if (arguments->copy) {
        CTL_SET(configuration, onto, CSID__V1__CONFIGURATION__BASE__BASE_COPY);
        configuration->has_copy_ue = true;
        if (!ctl_find_ue_id(daemon, arguments->original, &configuration->copy_ue))
            return false;
    }
    if (arguments->config)
        configuration->rrc = wire_rrc_from_file(&daemon->arena, arguments->config, &daemon->call->error);
    return !arguments->config || configuration->rrc;
}

/* Completes a change, whose `ue` is set, from the options, and sends it. */
static bool send_change(struct ctl_daemon *daemon, Csid__V1__Request__KindCase kind,
                        Csid__V1__UeChange change)
{
    const struct arguments *arguments = daemon->call->arguments;
    bool adding = kind == CSID__V1__REQUEST__KIND_ADD_UE;
    Csid__V1__ServingCell *serving = chosen_cell(daemon, change.ue);
    if (!serving)
        return false;
    apply_settings(&arguments->settings, change.ue, serving);
    Csid__V1__Configuration configuration = CSID__V1__CONFIGURATION__INIT, *list = &configuration;
    if (arguments->config || arguments->copy || arguments->release) {
        if (change.n_configurations)
            return ctl_misuse(daemon->call,
                              "the file names configurations: leave out CONFIG, --copy and --release");
        if (!read_configuration(daemon, &configuration))
            return false;
        CTL_SET(&configuration, index, serving->index);
        change.configurations = &list;
        change.n_configurations = 1;
    }
    Csid__V1__Time from;
    if (arguments->has_from && !ctl_find_slot(daemon, serving->cell, arguments->from, &from))
        return false;
    change.from = arguments->has_from ? &from : NULL;
    CTL_SET(&change, pending, arguments->pending);
    if (arguments->disable_faulty_reports)
        CTL_SET(&change, disable_faulty_reports, true);
    if (!adding && !arguments->file && !any_given(&arguments->settings)) {
        /* Sending the description back could undo what the scheduler has changed since it was read. */
        CTL_SET(&change, id, change.ue->id);
        change.ue = NULL;
    }
    const Csid__V1__UeState *state = ctl_ask(daemon, kind, &change, &csid__v1__ue_state__descriptor);
    if (!state || daemon->call->json)
        return state && ctl_print_message(state);
    printf("UE %" PRIu64 " is %s%s.\n", state->id, adding ? "added" : "changed",
           arguments->pending ? "; its configuration is pending until --confirm or --abort" : "");
    return true;
}

static bool send_file(struct ctl_daemon *daemon, Csid__V1__Request__KindCase kind, const uint64_t *id)
{
    const struct arguments *arguments = daemon->call->arguments;
    Csid__V1__UeChange *change = ctl_read_message(daemon, arguments->file, &csid__v1__ue_change__descriptor);
    if (!change)
        return false;
    if (id)
        CTL_SET(change->ue, id, *id);
    for (size_t i = 0; i < change->n_configurations; i++)
        CTL_SET(change->configurations[i], onto, CSID__V1__CONFIGURATION__BASE__BASE_NOTHING);
    return send_change(daemon, kind, *change);
}

static bool add_ue(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    if (arguments->file)
        return send_file(daemon, CSID__V1__REQUEST__KIND_ADD_UE,
                         arguments->has_ue ? &arguments->ue.number : NULL);
    if (!arguments->has_ue || !arguments->settings.rnti)
        return ctl_misuse(daemon->call, "ID and --rnti are required, or else --file");
    const Csid__V1__CellStatus *cell = ctl_find_cell(daemon, arguments->cell);
    if (!cell)
        return false;
    Csid__V1__ServingCell serving = CSID__V1__SERVING_CELL__INIT, *list = &serving;
    CTL_SET(&serving, cell, cell->cell->id);
    Csid__V1__Ue ue = CSID__V1__UE__INIT;
    CTL_SET(&ue, id, arguments->ue.number);
    ue.cells = &list;
    ue.n_cells = 1;
    Csid__V1__UeChange change = CSID__V1__UE_CHANGE__INIT;
    change.ue = &ue;
    return send_change(daemon, CSID__V1__REQUEST__KIND_ADD_UE, change);
}

static bool confirm_or_abort(struct ctl_daemon *daemon, const Csid__V1__Ue *ue)
{
    const struct arguments *arguments = daemon->call->arguments;
    const Csid__V1__ServingCell *serving = chosen_cell(daemon, ue);
    struct ctl_slot_name from =
        arguments->has_from ? arguments->from : (struct ctl_slot_name){true, .slot = 1};
    Csid__V1__Time time;
    if (!serving || !ctl_find_slot(daemon, serving->cell, from, &time))
        return false;
    Csid__V1__Commit commit = CSID__V1__COMMIT__INIT;
    CTL_SET(&commit, ue, ue->id);
    commit.time = &time;
    commit.kind_case = arguments->confirm ? CSID__V1__COMMIT__KIND_CONFIRM : CSID__V1__COMMIT__KIND_ABORT;
    commit.confirm = &(Csid__V1__Empty)CSID__V1__EMPTY__INIT;
    const Csid__V1__Committed *committed = ctl_commit(daemon, &commit);
    if (!committed)
        return false;
    if (committed->ruling != CSID__V1__RULING__RULING_OK)
        return refuse(&daemon->call->error, "%s",
                      committed->text ? committed->text : CTL_ENUM(ruling, committed->ruling));
    if (daemon->call->json)
        return ctl_print_message(committed);
    if (arguments->confirm)
        printf("UE %" PRIu64 " has its new configuration from slot %s.\n", ue->id, ctl_time_word(&time).text);
    else
        printf("UE %" PRIu64 " keeps its old configuration.\n", ue->id);
    return true;
}

static bool check_usage(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    bool configures = arguments->config || arguments->copy || arguments->release || arguments->file;
    bool changes = configures || any_given(&arguments->settings),
         ends_pending = arguments->confirm || arguments->abort;
    if (arguments->replace + arguments->copy + arguments->release + arguments->confirm + arguments->abort > 1)
        return ctl_misuse(call, "--replace, --copy, --release, --confirm and --abort exclude each other");
    if (arguments->replace && !arguments->config)
        return ctl_misuse(call, "--replace needs a CONFIG");
    if (arguments->release && arguments->config)
        return ctl_misuse(call, "--release takes no CONFIG");
    if (arguments->pending && !configures)
        return ctl_misuse(call, "--pending needs a configuration: CONFIG, --copy, --release or --file");
    if (changes == ends_pending)
        return ctl_misuse(call, changes ? "--confirm and --abort take no other change"
                                        : "nothing to change: give a CONFIG or an option");
    return true;
}

static bool configure_ue(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    const Csid__V1__UeStatus *status = check_usage(daemon->call) ? ctl_find_ue(daemon, arguments->ue) : NULL;
    if (!status)
        return false;
    if (arguments->confirm || arguments->abort)
        return confirm_or_abort(daemon, status->ue);
    if (arguments->file)
        return send_file(daemon, CSID__V1__REQUEST__KIND_CHANGE_UE, &status->ue->id);
    Csid__V1__UeChange change = CSID__V1__UE_CHANGE__INIT;
    change.ue = status->ue;
    return send_change(daemon, CSID__V1__REQUEST__KIND_CHANGE_UE, change);
}

const struct ctl_command ctl_command_add_ue = {
    .name = "add-ue",
    .summary = "Add a UE to the daemon",
    .description =
        "Options describe a UE on one NR cell. Several serving cells, capabilities, PUCCH resources "
        "and LTE take a file, which the options then override.",
    .examples = "csictl add-ue 17 config/ue/4-port.json --rnti 0x4601 --mcs-table qam256\n"
                "csictl add-ue 18 --rnti 0x4602 --copy 17\n"
                "csictl add-ue --file ue.json",
    .options = add_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = add_ue,
};

const struct ctl_command ctl_command_configure_ue = {
    .name = "configure-ue",
    .summary = "Change a UE, or its CSI-MeasConfig",
    .description =
        "CONFIG is a delta, as the UE takes it from RRC. The change is applied whole or not at all. "
        "Configurations that a --file names replace the old ones.\n"
        "This tells csid, not the UE and not its scheduler. A scheduler that restores its UEs "
        "after a restart of csid restores them as it knew them.",
    .examples = "csictl configure-ue 17 delta.json --pending\n"
                "csictl configure-ue 17 --confirm\n"
                "csictl configure-ue 17 config/ue/32-port.json --replace\n"
                "csictl configure-ue rnti:0x4601 --controller outer-loop",
    .options = configure_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = configure_ue,
};
