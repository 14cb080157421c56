/* csictl remove-ue, export-ue and import-ue. */
#include "ctl/live/lookup.h"
#include "ctl/output.h"
#include "text/digits.h"
#include "text/input.h"

#include <inttypes.h>
#include <stdlib.h>

struct arguments {
    struct ctl_ue_name ue;
    const char *path;
    bool replace;
};

static const struct text_field ue_options[] = {
    {CTL_UE_ARGUMENT(struct arguments, ue)},
    {0},
};

static const struct text_field import_options[] = {
    {"SNAPSHOT", TEXT_STRING, TEXT_AT(struct arguments, path), .positional = true, .required = true,
     .help = "what export-ue printed, with or without --json, or the bare octets; - for standard input"},
    {"replace", TEXT_FLAG, TEXT_AT(struct arguments, replace), .help = "replace a UE that has the same id"},
    {0},
};

static bool name_ue(struct ctl_daemon *daemon, Csid__V1__UeRequest *request)
{
    const struct arguments *arguments = daemon->call->arguments;
    csid__v1__ue_request__init(request);
    request->has_id = true;
    return ctl_find_ue_id(daemon, arguments->ue, &request->id);
}

static bool remove_ue(struct ctl_daemon *daemon)
{
    Csid__V1__UeRequest request;
    if (!name_ue(daemon, &request) || !CTL_TELL(daemon, REMOVE_UE, &request))
        return false;
    if (daemon->call->json)
        return ctl_print_message(&request);
    printf("UE %" PRIu64 " is removed.\n", request.id);
    return true;
}

static bool export_ue(struct ctl_daemon *daemon)
{
    Csid__V1__UeRequest request;
    const Csid__V1__UeState *state =
        name_ue(daemon, &request) ? CTL_ASK(daemon, EXPORT_UE, &request, ue_state) : NULL;
    if (state && !state->has_snapshot)
        return refuse(&daemon->call->error, "csid gave no snapshot: raise its limits.frame_bytes");
    if (!state || daemon->call->json)
        return state && ctl_print_message(state);
    char *hex = ctl_allocate(2 * state->snapshot.len + 1);
    puts(text_format_hex(state->snapshot.data, state->snapshot.len, hex));
    free(hex);
    return true;
}

/* The snapshot points into `content` or into the daemon's arena. */
static bool read_snapshot(struct ctl_daemon *daemon, struct text_bytes file, struct text_bytes *content,
                          ProtobufCBinaryData *snapshot)
{
    struct error *error = &daemon->call->error;
    enum text_form form;
    if (!text_classify(file.data, file.size, &form, content, error))
        return false;
    *snapshot = (ProtobufCBinaryData){content->size, content->data};
    if (form != TEXT_FORM_JSON)
        return true;
    struct text_json json;
    if (!text_json_parse(content->data, content->size, &json, error))
        return false;
    const Csid__V1__UeState *state =
        wire_from_json(&(struct wire_reader){.json = &json, .arena = &daemon->arena}, json.root,
                       &csid__v1__ue_state__descriptor, error);
    text_json_free(&json);
    if (state)
        *snapshot = state->snapshot;
    return state && (state->has_snapshot || refuse(error, "there is no member \"snapshot\""));
}

static bool import_ue(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    struct text_bytes file, content = {0};
    if (!text_read_file(arguments->path, TEXT_FILE_LIMIT, &file, &daemon->call->error))
        return false;
    Csid__V1__ImportUe request = CSID__V1__IMPORT_UE__INIT;
    CTL_SET(&request, replace, arguments->replace);
    request.has_snapshot = true;
    const Csid__V1__UeState *state = NULL;
    if (read_snapshot(daemon, file, &content, &request.snapshot))
        state = CTL_ASK(daemon, IMPORT_UE, &request, ue_state);
    else
        error_prefix(&daemon->call->error, "%s", text_file_name(arguments->path));
    text_bytes_free(&content);
    text_bytes_free(&file);
    if (!state || daemon->call->json)
        return state && ctl_print_message(state);
    printf("UE %" PRIu64 " is imported.\n", state->id);
    return true;
}

const struct ctl_command ctl_command_remove_ue = {
    .name = "remove-ue",
    .summary = "Remove a UE from the daemon",
    .examples = "csictl remove-ue 17",
    .options = ue_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = remove_ue,
};

const struct ctl_command ctl_command_export_ue = {
    .name = "export-ue",
    .summary = "Print a UE's snapshot, in hex",
    .description =
        "A snapshot holds the UE's configurations, subselection, activations and active BWPs, but not "
        "what csid has learnt of its channel. Every later release opens it. The UE stays where it is.",
    .examples = "csictl export-ue 17 > ue-17.hex",
    .options = ue_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = export_ue,
};

const struct ctl_command ctl_command_import_ue = {
    .name = "import-ue",
    .summary = "Add a UE from its snapshot",
    .description =
        "Its cells must be there already. A damaged snapshot, or one in a newer format, is refused.",
    .examples = "csictl import-ue ue-17.hex\n"
                "csictl export-ue 17 | csictl import-ue - --socket /run/csid/south/scheduler.sock",
    .options = import_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = import_ue,
};
