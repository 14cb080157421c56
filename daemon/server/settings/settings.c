#include "server/settings/settings.h"

#include "base/macros.h"
#include "server/settings/curves.h"
#include "server/settings/format.h"
#include "text/digits.h"
#include "text/escape.h"
#include "text/fields/object.h"
#include "text/input.h"
#include "wire/json.h"

#include <arpa/inet.h>
#include <grp.h>
#include <stdlib.h>
#include <string.h>

struct socket_members {
    const char *path;
    mode_t mode;
    gid_t group;
};

/* The settings, and the members that are not yet in their final form. */
struct members {
    struct settings settings;
    struct socket_members sockets[RUNTIME_SOCKETS];
    const char *runtime_dir, *curves, *recording;
    bool has_ue_cells;
    const cJSON *cells, *ues;
};

static bool parse_mode(const char *text, void *value, struct error *error)
{
    size_t digits = strspn(text, "01234567");
    unsigned long mode = strtoul(text, NULL, 8);
    *(mode_t *)value = (mode_t)mode;
    return (digits >= 3 && !text[digits] && mode <= 0777) ||
           refuse(error, "\"%s\" is no mode: it must be octal, from \"0000\" to \"0777\"", TEXT_SHOWN(text));
}

static bool parse_group(const char *text, void *value, struct error *error)
{
    const struct group *group = getgrnam(text);
    uint64_t number = 0;
    if (!group && (!text_to_uint64(text, &number) || number >= (gid_t)-1))
        return refuse(error, "this system has no group \"%s\"", TEXT_SHOWN(text));
    *(gid_t *)value = group ? group->gr_gid : (gid_t)number;
    return true;
}

static bool parse_address(const char *text, void *value, struct error *error)
{
    union metrics_address *address = memset(value, 0, sizeof *address);
    address->any.sa_family = strchr(text, ':') ? AF_INET6 : AF_INET;
    void *octets = address->any.sa_family == AF_INET ? (void *)&address->v4.sin_addr : &address->v6.sin6_addr;
    return inet_pton(address->any.sa_family, text, octets) == 1 ||
           refuse(error, "\"%s\" is no IPv4 or IPv6 address", TEXT_SHOWN(text));
}

#define AT(member) TEXT_AT(struct members, member)
#define LIMIT(member) TEXT_INTEGER, AT(settings.limits.member)
#define CORE(member) AT(settings.service.core.member)
#define SECTION(table) TEXT_OBJECT, .value = {0, sizeof(struct members)}, .fields = (table)

/* A row without a fallback keeps the default of service_defaults(). */
static const struct text_field socket_fields[] = {
    {"path", TEXT_STRING, TEXT_AT(struct socket_members, path)},
    {"mode", TEXT_CUSTOM, TEXT_AT(struct socket_members, mode), .parse = parse_mode, .fallback = "0660"},
    {"group", TEXT_CUSTOM, TEXT_AT(struct socket_members, group), .parse = parse_group},
    {0},
};

static const struct text_field sockets_fields[] = {
    {"runtime_dir", TEXT_STRING, AT(runtime_dir)},
    {"scheduler", TEXT_OBJECT, AT(sockets[RUNTIME_SCHEDULER]), .fields = socket_fields},
    {"phy", TEXT_OBJECT, AT(sockets[RUNTIME_PHY]), .fields = socket_fields},
    {0},
};

static const struct text_field limits_fields[] = {
    {"cells", LIMIT(core.cells), .min = 1, .max = SERVICE_MAX_CELLS},
    {"ues", LIMIT(core.ues), .min = 1, .max = 1 << 19},
    {"serving_cells", LIMIT(core.ue_cells), TEXT_GIVEN(struct members, has_ue_cells), .min = 1,
     .max = 1 << 21},
    {"held_uci", LIMIT(core.held_uci), .min = 1, .max = 1 << 16},
    {"signals", LIMIT(core.signals), .min = 1, .max = 1 << 15},
    {"connections", TEXT_INTEGER, AT(settings.connections), .min = 1, .max = SERVICE_MAX_CONNECTIONS,
     .fallback = "64"},
    {"frame_bytes", LIMIT(frame_bytes), .min = SERVICE_MIN_FRAME_BYTES, .max = SERVICE_MAX_FRAME_BYTES},
    {"queue_bytes", LIMIT(queue_bytes), .min = 64 << 10, .max = 64 << 20},
    {0},
};

static const struct text_field timing_fields[] = {
    {"heartbeat_ms", LIMIT(heartbeat_ms), .min = 1, .max = 250},
    {"turn_us", TEXT_INTEGER, AT(settings.turn_us), .min = 1, .max = 100000, .fallback = "100"},
    {"hello_ms", TEXT_INTEGER, AT(settings.hello_ms), .min = 1, .max = 3600000, .fallback = "5000"},
    {"silence_ms", TEXT_INTEGER, AT(settings.service.silence_ms), .max = UINT32_MAX},
    {"window_slots", TEXT_INTEGER, CORE(window_slots), .min = 1, .max = CORE_MAX_WINDOW_SLOTS},
    {"hold_slots", TEXT_INTEGER, CORE(hold_slots), .max = CORE_MAX_WINDOW_SLOTS - 1},
    {0},
};

static const struct text_field validation_fields[] = {
    {"disable_faulty_reports", TEXT_FLAG, AT(settings.service.disable_faulty_reports)},
    {0},
};

static const struct text_field adaptation_fields[] = {
    {"controller", TEXT_CHOICE, CORE(controller), .choices = adapt_controller_names},
    {"bler_ceiling", TEXT_REAL, CORE(bler_ceiling), .max = 0.4},
    {"target_bler", TEXT_REAL, CORE(target_bler), .min = 0.001, .max = 0.5},
    {"step_db", TEXT_REAL, CORE(step_db), .min = 0.001, .max = 3},
    {"fresh_ms", TEXT_INTEGER, CORE(fresh_ms), .min = 1, .max = 5000},
    {"lead_slots", TEXT_INTEGER, CORE(lead_slots), .max = 320},
    {"curves", TEXT_STRING, AT(curves)},
    {0},
};

static const struct text_field metrics_fields[] = {
    {"port", TEXT_INTEGER, AT(settings.metrics.port), .max = UINT16_MAX, .fallback = "0"},
    {"address", TEXT_CUSTOM, AT(settings.metrics.address), .parse = parse_address, .fallback = "127.0.0.1"},
    {0},
};

static const struct text_field log_fields[] = {
    {"level", TEXT_CHOICE, AT(settings.log.level), .choices = log_level_names, .fallback = "info"},
    {"lines_per_second", TEXT_INTEGER, AT(settings.log.lines_per_second), .min = 1, .max = 100000,
     .fallback = "10"},
    {0},
};

static const struct text_field recording_fields[] = {
    {"path", TEXT_STRING, AT(recording)},
    {"max_bytes", TEXT_INTEGER, AT(settings.recording_bytes), .min = 4096, .max = 1e15,
     .fallback = "268435456"},
    {0},
};

static const struct text_field settings_fields[] = {
    {"format", TEXT_NODE, .value = {0}},
    {"sockets", SECTION(sockets_fields)},
    {"limits", SECTION(limits_fields)},
    {"timing", SECTION(timing_fields)},
    {"validation", SECTION(validation_fields)},
    {"link_adaptation", SECTION(adaptation_fields)},
    {"metrics", SECTION(metrics_fields)},
    {"log", SECTION(log_fields)},
    {"recording", SECTION(recording_fields)},
    {"cells", TEXT_NODE, AT(cells)},
    {"ues", TEXT_NODE, AT(ues)},
    {0},
};

static bool find_file(const char *from, const char *member, const char *name, char *path, size_t size,
                      struct error *error)
{
    if (!*name)
        return refuse(error, "%s is empty: it must be a path, or be left out", member);
    return wire_path_from(from, name, path, size) ||
           refuse(error, "%s is \"%s\": the whole path may have %zu octets", member, TEXT_SHOWN(name),
                  size - 1);
}

static bool place_socket(const struct settings_source *source, struct members *members,
                         enum runtime_socket socket, struct error *error)
{
    const struct socket_members *given = &members->sockets[socket];
    struct socket_settings *settings = &members->settings.sockets[socket];
    struct runtime_path *path = &settings->path;
    char folder[PATH_MAX];
    settings->mode = given->mode;
    settings->group = given->group;
    if (source->runtime_dir)
        return find_file(NULL, "--runtime-dir", source->runtime_dir, folder, sizeof folder, error) &&
               runtime_path_in(folder, socket, path, error);
    if (given->path)
        return find_file(source->path, "a socket's path", given->path, path->text, sizeof path->text, error);
    if (members->runtime_dir)
        return find_file(source->path, "sockets.runtime_dir", members->runtime_dir, folder, sizeof folder,
                         error) &&
               runtime_path_in(folder, socket, path, error);
    return runtime_choose(socket, path, error);
}

static bool complete(const struct settings_source *source, struct members *members, struct error *error)
{
    struct settings *settings = &members->settings;
    struct core_settings *core = &settings->service.core;
    char curves[PATH_MAX];
    if (!members->has_ue_cells)
        settings->limits.core.ue_cells = MAX(settings->limits.core.ue_cells, 2 * settings->limits.core.ues);
    if (source->has_controller)
        core->controller = source->controller;
    union metrics_address *address = &settings->metrics.address;
    *(address->any.sa_family == AF_INET ? &address->v4.sin_port : &address->v6.sin6_port) =
        htons(settings->metrics.port);
    if (!place_socket(source, members, RUNTIME_SCHEDULER, error) ||
        !place_socket(source, members, RUNTIME_PHY, error))
        return false;
    if (strcmp(settings->sockets[RUNTIME_SCHEDULER].path.text, settings->sockets[RUNTIME_PHY].path.text) == 0)
        return refuse(error, "both sockets are %s: each needs its own path", settings->sockets[0].path.text);
    if (members->recording && !find_file(source->path, "recording.path", members->recording,
                                         settings->recording, sizeof settings->recording, error))
        return false;
    if (members->curves &&
        (!find_file(source->path, "link_adaptation.curves", members->curves, curves, sizeof curves, error) ||
         !settings_load_curves(curves, &core->curves, error)))
        return false;
    return core_check_settings(&settings->limits.core, core, error);
}

static bool read_settings(const struct settings_source *source, const struct text_json *json,
                          struct settings *settings, struct error *error)
{
    struct members members = {.sockets = {{.group = (gid_t)-1}, {.group = (gid_t)-1}}};
    service_defaults(&members.settings.limits, &members.settings.service);
    if (!settings_check_format(json, error) ||
        !text_read_object(json, json->root, settings_fields, &members, error) ||
        !complete(source, &members, error))
        return false;
    *settings = members.settings;
    return statics_read(json, source->path, members.cells, members.ues, &settings->limits.core,
                        &settings->statics, error);
}

struct settings *settings_load(const struct settings_source *source, struct error *error)
{
    struct text_json json;
    if (source->path ? !text_json_load(source->path, &json, error) : !text_json_parse("{}", 2, &json, error))
        return NULL;
    struct settings *settings = calloc(1, sizeof *settings);
    bool good = settings ? read_settings(source, &json, settings, error) : refuse(error, "out of memory");
    text_json_free(&json);
    if (good)
        return settings;
    if (source->path)
        error_prefix(error, "%s", text_file_name(source->path));
    settings_free(settings);
    return NULL;
}

void settings_free(struct settings *settings)
{
    if (settings)
        statics_free(&settings->statics);
    free(settings);
}
