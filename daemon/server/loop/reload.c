#include "server/loop/reload.h"

#include "server/loop/http.h"
#include "server/record/recorder.h"
#include "server/service/own_client.h"
#include "server/settings/apply.h"

#include <inttypes.h>
#include <string.h>
#include <systemd/sd-daemon.h>

/* The old socket goes first: another address may overlap it on the same port. */
static bool move_metrics(struct daemon *daemon, const struct metrics_settings *wanted, struct error *error)
{
    http_close(daemon->metrics);
    daemon->metrics = wanted->port ? http_open(daemon, wanted, error) : NULL;
    return daemon->metrics || !wanted->port;
}

static bool set_recording(struct daemon *daemon, const struct settings *wanted, struct error *error)
{
    const struct settings *old = daemon->settings;
    if (recorder_is_running(daemon->recorder) && strcmp(wanted->recording, old->recording) == 0 &&
        wanted->recording_bytes == old->recording_bytes)
        return true;
    struct recorder *recorder = NULL, *before = daemon->recorder;
    if (*wanted->recording) {
        recorder = recorder_new(wanted->recording, wanted->recording_bytes, &daemon->log, error);
        if (!recorder)
            return false;
        log_say(&daemon->log, INFO, LOG_DAEMON_ITSELF, "recording to %s", wanted->recording);
    }
    daemon->recorder = recorder;
    recorder_free(before);
    service_record(daemon->service, recorder);
    return true;
}

bool daemon_set_outputs(struct daemon *daemon, const struct settings *wanted, struct error *error)
{
    const struct metrics_settings *old = daemon->metrics ? &daemon->settings->metrics : NULL;
    bool moves = !old || memcmp(&wanted->metrics.address, &old->address, sizeof old->address) != 0;
    if ((!moves || move_metrics(daemon, &wanted->metrics, error)) && set_recording(daemon, wanted, error))
        return true;
    struct error cause;
    if (moves && !move_metrics(daemon, old ? old : &(struct metrics_settings){0}, &cause))
        log_say(&daemon->log, ERROR, LOG_DAEMON_ITSELF, "%s", cause.text);
    return false;
}

static bool same_socket(const struct socket_settings *a, const struct socket_settings *b)
{
    return strcmp(a->path.text, b->path.text) == 0 && a->mode == b->mode && a->group == b->group;
}

static void note_restart(struct daemon *daemon, bool same, const char *what)
{
    if (!same)
        log_say(&daemon->log, WARNING, LOG_DAEMON_ITSELF, "the change to %s needs a restart", what);
}

/* The change has been tried on a copy, so only a lack of memory can stop it. */
static void change_statics(struct daemon *daemon, const struct settings *wanted)
{
    struct warnings warnings = log_warnings(&daemon->log);
    struct error error;
    if (settings_apply_statics(daemon->settings, wanted, daemon->service, &warnings, &error))
        log_say(&daemon->log, INFO, LOG_DAEMON_ITSELF, "static cells: %u, UEs: %u",
                wanted->statics.cell_count, wanted->statics.ue_count);
    else
        log_say(&daemon->log, ERROR, LOG_DAEMON_ITSELF, "the static cells and UEs changed only in part: %s",
                error.text);
}

/* On success, `wanted` is left with the old static cells and UEs, to be freed. */
static bool apply_settings(struct daemon *daemon, struct settings *wanted, struct error *error)
{
    struct settings *settings = daemon->settings;
    bool same_statics = statics_equal(&settings->statics, &wanted->statics);
    bool same_limits = memcmp(&settings->limits, &wanted->limits, sizeof wanted->limits) == 0;
    if ((!(same_statics && same_limits) && !settings_try_statics(NULL, wanted, NULL, NULL, error)) ||
        (!same_statics && !settings_try_statics(settings, wanted, daemon->service, NULL, error)) ||
        !service_set_settings(daemon->service, &wanted->service, error))
        return false;
    if (!daemon_set_outputs(daemon, wanted, error)) {
        service_set_settings(daemon->service, &settings->service, NULL);
        return false;
    }
    daemon->log.settings = wanted->log;
    note_restart(daemon,
                 same_socket(&settings->sockets[RUNTIME_SCHEDULER], &wanted->sockets[RUNTIME_SCHEDULER]) &&
                     same_socket(&settings->sockets[RUNTIME_PHY], &wanted->sockets[RUNTIME_PHY]),
                 "the sockets");
    note_restart(daemon, same_limits, "the limits or the heartbeat");
    if (!same_statics)
        change_statics(daemon, wanted);
    struct settings old = *settings;
    *settings = *wanted;
    settings->limits = old.limits;
    memcpy(settings->sockets, old.sockets, sizeof old.sockets);
    wanted->statics = old.statics;
    return true;
}

void daemon_reload(struct daemon *daemon)
{
    sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, uv_hrtime() / 1000);
    struct error error = {"the settings came from standard input"};
    bool from_input = daemon->source.path && strcmp(daemon->source.path, "-") == 0;
    struct settings *wanted = from_input ? NULL : settings_load(&daemon->source, &error);
    bool good = wanted && apply_settings(daemon, wanted, &error);
    settings_free(wanted);
    daemon->reloads[!good]++;
    if (good)
        log_say(&daemon->log, INFO, LOG_DAEMON_ITSELF, "the settings are reloaded");
    else
        log_say(&daemon->log, ERROR, LOG_DAEMON_ITSELF, "the old settings stay in force: %s", error.text);
    sd_notifyf(0, "READY=1\nSTATUS=Serving%s", good ? "" : " with the old settings: the last reload failed");
}
