#include "server/loop/daemon.h"

#include "base/macros.h"
#include "server/loop/connection.h"
#include "server/loop/http.h"
#include "server/loop/listener.h"
#include "server/loop/reload.h"
#include "server/record/recorder.h"
#include "server/settings/apply.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

/* Once it is sealed, our own mapping is the only way to write to it, even for a reader that is root. */
static bool make_shm(struct daemon *daemon, struct error *error)
{
    size_t size = core_shm_size(&daemon->settings->limits.core);
    daemon->shm = memfd_create("csid-table", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    void *region = daemon->shm >= 0 && ftruncate(daemon->shm, (off_t)size) == 0
                       ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, daemon->shm, 0)
                       : MAP_FAILED;
    if (region == MAP_FAILED)
        return refuse(error, "cannot make %zu octets of shared memory: %s", size, strerror(errno));
    daemon->region = region;
    if (fcntl(daemon->shm, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_FUTURE_WRITE | F_SEAL_SEAL) != 0)
        return refuse(error, "cannot seal the shared memory against writing, which takes Linux 5.1: %s",
                      strerror(errno));
    return true;
}

static uint64_t new_instance(void)
{
    uint64_t instance;
    if (getrandom(&instance, sizeof instance, GRND_NONBLOCK) != sizeof instance)
        instance = uv_hrtime() ^ (uint64_t)getpid() << 40;
    return instance | 1;
}

static void beat(uv_timer_t *timer)
{
    struct daemon *daemon = timer->data;
    uint64_t now_ms = uv_now(&daemon->loop);
    core_beat(service_core(daemon->service), uv_hrtime());
    log_tick(&daemon->log, now_ms);
    recorder_flush(daemon->recorder);
    listeners_resume(daemon);
    if (daemon->watchdog_ms && now_ms >= daemon->watchdog_due_ms) {
        sd_notify(0, "WATCHDOG=1");
        daemon->watchdog_due_ms = now_ms + daemon->watchdog_ms / 4;
    }
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct daemon *daemon = handle->data;
    if (number == SIGHUP) {
        daemon_reload(daemon);
        return;
    }
    log_say(&daemon->log, INFO, LOG_DAEMON_ITSELF, "ending on %s", number == SIGINT ? "SIGINT" : "SIGTERM");
    uv_stop(&daemon->loop);
}

static const struct daemon *volatile running; /* for on_crash() */

/* The frame that caused a crash, or a stall that the watchdog ends, is among those not yet written. */
static void on_crash(int number)
{
    if (running)
        recorder_write_out(running->recorder);
    raise(number);
}

/* A sanitizer's own handlers stay. */
static void catch_crashes(const struct daemon *daemon)
{
    static const int numbers[] = {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    const struct sigaction once = {.sa_handler = on_crash, .sa_flags = (int)SA_RESETHAND};
    running = daemon;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction old;
        if (sigaction(numbers[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(numbers[i], &once, NULL);
    }
}

static void start_handles(struct daemon *daemon)
{
    static const int numbers[COUNT_OF(daemon->signals)] = {SIGTERM, SIGINT, SIGHUP};
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        uv_signal_init(&daemon->loop, &daemon->signals[i]);
        daemon->signals[i].data = daemon;
        uv_signal_start(&daemon->signals[i], on_signal, numbers[i]);
    }
    uv_timer_init(&daemon->loop, &daemon->heartbeat);
    uv_check_init(&daemon->loop, &daemon->turn);
    uv_idle_init(&daemon->loop, &daemon->keep_awake);
    daemon->heartbeat.data = daemon->turn.data = daemon;
    uv_timer_start(&daemon->heartbeat, beat, 0, daemon->settings->limits.heartbeat_ms);
    uv_check_start(&daemon->turn, connections_serve);
    uint64_t watchdog_us;
    if (sd_watchdog_enabled(0, &watchdog_us) > 0)
        daemon->watchdog_ms = watchdog_us / 1000 + 1;
}

/* The sockets come first: a second daemon must not get as far as the first one's recording. */
static bool start(struct daemon *daemon, struct error *error)
{
    const struct settings *settings = daemon->settings;
    start_handles(daemon);
    catch_crashes(daemon);
    if (!listeners_open(daemon, error) || !make_shm(daemon, error))
        return false;
    daemon->service =
        service_new(&(struct service_setup){&settings->limits, &settings->service, daemon->region,
                                            new_instance(), uv_now(&daemon->loop), &daemon->log},
                    error);
    struct warnings warnings = log_warnings(&daemon->log);
    if (!daemon->service || !daemon_set_outputs(daemon, settings, error) ||
        !settings_apply_statics(NULL, settings, daemon->service, &warnings, error))
        return false;
    log_say(&daemon->log, INFO, LOG_DAEMON_ITSELF, "csid " CSID_VERSION " is ready, with the controller %s",
            adapt_controller_names[settings->service.core.controller]);
    sd_notify(0, "READY=1\nSTATUS=Serving");
    return true;
}

static void close_handle(uv_handle_t *handle, void *context)
{
    (void)context;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

static void finish(struct daemon *daemon)
{
    /* Closing libuv's handles restores the signals' fatal defaults, and a second signal must not interrupt
     * the shutdown. */
    sigset_t all;
    sigemptyset(&all);
    for (size_t i = 0; i < COUNT_OF(daemon->signals); i++)
        sigaddset(&all, daemon->signals[i].signum);
    sigprocmask(SIG_BLOCK, &all, NULL);
    sd_notify(0, "STOPPING=1");
    listeners_close(daemon);
    http_close(daemon->metrics);
    uv_walk(&daemon->loop, close_handle, NULL);
    uv_run(&daemon->loop, UV_RUN_DEFAULT);
    uv_loop_close(&daemon->loop);
    service_free(daemon->service);
    running = NULL;
    recorder_free(daemon->recorder);
    if (daemon->region)
        munmap(daemon->region, core_shm_size(&daemon->settings->limits.core));
    if (daemon->shm >= 0)
        close(daemon->shm);
}

bool daemon_run(const struct settings_source *source, struct settings *settings, struct error *error)
{
    struct daemon daemon = {.source = *source, .settings = settings, .shm = -1};
    log_init(&daemon.log, settings->log);
    int status = uv_loop_init(&daemon.loop);
    bool started =
        status == 0 ? start(&daemon, error) : refuse(error, "cannot start: %s", uv_strerror(status));
    if (started)
        uv_run(&daemon.loop, UV_RUN_DEFAULT);
    if (status == 0)
        finish(&daemon);
    settings_free(settings);
    return started;
}
