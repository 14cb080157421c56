#include "server/loop/http.h"

#include "base/macros.h"
#include "server/loop/metrics.h"

#include <errno.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_CONNECTIONS = 8,
    IDLE_SECONDS = 10,
    PAUSE_MS = 5,
    MARK_MS = 5000,
};

struct http_server {
    struct daemon *daemon;
    struct MHD_Daemon *server;
    uv_poll_t poll;
    uv_timer_t timer;
    unsigned open_handles;
    uint64_t marked_ms;
    struct bler_marks older, newer;
};

static enum MHD_Result respond(struct MHD_Connection *connection, unsigned status,
                               struct MHD_Response *response)
{
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE,
                            "text/plain; version=0.0.4; charset=utf-8");
    MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static struct MHD_Response *make_page(const struct http_server *metrics)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    metrics_print(out, metrics->daemon, &metrics->older);
    struct MHD_Response *page =
        fclose(out) == 0 ? MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_COPY) : NULL;
    free(text);
    return page;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **state)
{
    static char hint[] = "csid serves only GET /metrics\n";
    (void)version, (void)upload, (void)upload_size, (void)state;
    bool reads = strcmp(method, MHD_HTTP_METHOD_GET) == 0 || strcmp(method, MHD_HTTP_METHOD_HEAD) == 0;
    if (reads && strcmp(url, "/metrics") == 0)
        return respond(connection, MHD_HTTP_OK, make_page(context));
    return respond(connection, reads ? MHD_HTTP_NOT_FOUND : MHD_HTTP_METHOD_NOT_ALLOWED,
                   MHD_create_response_from_buffer(strlen(hint), hint, MHD_RESPMEM_PERSISTENT));
}

static void on_pause_over(uv_timer_t *timer);

/* It pauses after each run, so that neither eager scrapers nor a lack of descriptors can occupy the loop. */
static void run(struct http_server *metrics)
{
    uv_loop_t *loop = &metrics->daemon->loop;
    if (uv_now(loop) - metrics->marked_ms >= MARK_MS) {
        metrics->marked_ms = uv_now(loop);
        metrics->older = metrics->newer;
        metrics_mark(metrics->daemon, &metrics->newer);
    }
    MHD_run(metrics->server);
    uv_update_time(loop);
    uv_poll_stop(&metrics->poll);
    uv_timer_start(&metrics->timer, on_pause_over, PAUSE_MS, 0);
}

static void on_due(uv_timer_t *timer)
{
    run(timer->data);
}

static void on_ready(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    run(poll->data);
}

static void on_pause_over(uv_timer_t *timer)
{
    struct http_server *metrics = timer->data;
    MHD_UNSIGNED_LONG_LONG wait_ms;
    if (MHD_get_timeout(metrics->server, &wait_ms) != MHD_YES)
        wait_ms = MARK_MS;
    uv_poll_start(&metrics->poll, UV_READABLE, on_ready);
    uv_timer_start(timer, on_due, MIN(wait_ms, 1000), 0);
}

/* Our own socket, since the library would not say why it got none. */
static int listen_on(const struct metrics_settings *settings, const char *name, struct error *error)
{
    const union metrics_address *address = &settings->address;
    int descriptor = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor >= 0 && setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(descriptor, &address->any, sizeof *address) == 0 && listen(descriptor, 4 * MAX_CONNECTIONS) == 0)
        return descriptor;
    error_set(error, "cannot serve metrics on %s port %u: %s", name, settings->port, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return -1;
}

static bool start(struct http_server *metrics, int descriptor)
{
    metrics->server =
        MHD_start_daemon(MHD_USE_EPOLL, 0, NULL, NULL, on_request, metrics, MHD_OPTION_LISTEN_SOCKET,
                         descriptor, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
                         MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    if (!metrics->server)
        return false; /* the library has closed the socket */
    const union MHD_DaemonInfo *info = MHD_get_daemon_info(metrics->server, MHD_DAEMON_INFO_EPOLL_FD);
    if (!info || uv_poll_init(&metrics->daemon->loop, &metrics->poll, info->epoll_fd) != 0) {
        MHD_stop_daemon(metrics->server);
        return false;
    }
    uv_timer_init(&metrics->daemon->loop, &metrics->timer);
    metrics->poll.data = metrics->timer.data = metrics;
    metrics->open_handles = 2;
    uv_timer_start(&metrics->timer, on_due, 0, 0);
    return true;
}

struct http_server *http_open(struct daemon *daemon, const struct metrics_settings *settings,
                              struct error *error)
{
    char name[INET6_ADDRSTRLEN];
    if (settings->address.any.sa_family == AF_INET)
        uv_ip4_name(&settings->address.v4, name, sizeof name);
    else
        uv_ip6_name(&settings->address.v6, name, sizeof name);
    struct http_server *metrics = calloc(1, sizeof *metrics);
    error_set(error, "cannot serve metrics: out of memory or descriptors");
    int descriptor = metrics ? listen_on(settings, name, error) : -1;
    if (metrics)
        metrics->daemon = daemon;
    if (descriptor < 0 || !start(metrics, descriptor)) {
        free(metrics);
        return NULL;
    }
    log_say(&daemon->log, INFO, LOG_DAEMON_ITSELF, "metrics are on %s port %u", name, settings->port);
    return metrics;
}

static void on_closed(uv_handle_t *handle)
{
    struct http_server *metrics = handle->data;
    if (--metrics->open_handles == 0)
        free(metrics);
}

void http_close(struct http_server *metrics)
{
    if (!metrics)
        return;
    uv_close((uv_handle_t *)&metrics->poll, on_closed);
    uv_close((uv_handle_t *)&metrics->timer, on_closed);
    MHD_stop_daemon(metrics->server);
}
