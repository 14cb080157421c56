#include "server/loop/listener.h"

#include "server/loop/connection.h"
#include "server/messages/notice.h"
#include "wire/queue.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

enum {
    LOCK_TRIES = 1000,
};

static int new_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

/* Only a socket that refuses connections is stale. One that is live takes them even if its daemon hangs. */
static bool clear_path(const struct sockaddr_un *address, struct error *error)
{
    const char *path = address->sun_path;
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return refuse(error, "%s is there already, and is no socket", path);
    int probe = new_socket();
    int cause =
        probe >= 0 && connect(probe, (const struct sockaddr *)address, sizeof *address) == 0 ? 0 : errno;
    if (probe >= 0)
        close(probe);
    if (cause == 0 || cause == EAGAIN)
        return refuse(error, "another daemon is serving %s: give this one its own --runtime-dir", path);
    if (cause != ECONNREFUSED || unlink(path) != 0)
        return refuse(error, "cannot replace %s: %s", path, strerror(cause == ECONNREFUSED ? errno : cause));
    return true;
}

/* Nobody can connect before listen(), so the mode that bind() gives it does not matter. */
static bool bind_path(struct listener *listener, const struct socket_settings *settings, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const char *path = memcpy(address.sun_path, settings->path.text, sizeof address.sun_path);
    if (!clear_path(&address, error))
        return false;
    listener->descriptor = new_socket();
    if (listener->descriptor < 0 ||
        bind(listener->descriptor, (struct sockaddr *)&address, sizeof address) != 0)
        return refuse(error, "cannot make the socket %s: %s", path, strerror(errno));
    listener->owns_path = true;
    if (settings->group != (gid_t)-1 && lchown(path, (uid_t)-1, settings->group) != 0)
        return refuse(error, "cannot give %s to group %u, of which csid must be a member: %s", path,
                      settings->group, strerror(errno));
    if (chmod(path, settings->mode) != 0 || listen(listener->descriptor, SOMAXCONN) != 0)
        return refuse(error, "cannot listen on %s: %s", path, strerror(errno));
    return true;
}

/* The folder is locked meanwhile, or two daemons that start at once could each find the other's stale. */
static bool make_socket(struct listener *listener, const struct socket_settings *settings,
                        struct error *error)
{
    struct runtime_path copy = settings->path;
    const char *folder = dirname(copy.text);
    if (!runtime_make_folder(folder, error))
        return false;
    int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return refuse(error, "cannot use the folder %s: %s", folder, strerror(errno));
    int tries = 0;
    while (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK && ++tries < LOCK_TRIES)
        usleep(1000);
    bool made = tries < LOCK_TRIES ? bind_path(listener, settings, error)
                                   : refuse(error, "another program keeps the folder %s locked", folder);
    close(lock);
    return made;
}

static bool use_passed_socket(struct daemon *daemon, int descriptor, const char *name, struct error *error)
{
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++) {
        struct listener *listener = &daemon->listeners[socket];
        if (strcmp(name, runtime_socket_name(socket)) != 0 || listener->descriptor >= 0)
            continue;
        if (sd_is_socket(descriptor, AF_UNIX, SOCK_STREAM, 1) <= 0)
            return refuse(error, "the %s socket that was passed in is not a listening Unix stream socket",
                          name);
        listener->descriptor = descriptor;
        return true;
    }
    return refuse(error, "a socket named \"%s\" was passed in: csid takes one \"scheduler\" and one \"phy\"",
                  name);
}

static bool use_passed_sockets(struct daemon *daemon, struct error *error)
{
    char **names = NULL;
    int count = sd_listen_fds_with_names(true, &names);
    bool good =
        count >= 0 || refuse(error, "cannot take the sockets that were passed in: %s", strerror(-count));
    for (int i = 0; i < count; i++) {
        good = good && use_passed_socket(daemon, SD_LISTEN_FDS_START + i, names[i], error);
        free(names[i]);
    }
    free(names);
    return good;
}

static void refuse_client(struct listener *listener, int descriptor, Csid__V1__Error__Code code,
                          const char *text)
{
    uint8_t frame[2 * SERVICE_TEXT_SIZE];
    struct wire_queue queue = {.data = frame, .capacity = sizeof frame};
    put_notice(wire_queue_begin(&queue, sizeof frame),
               &(struct notice){.kind = NOTICE_KIND(REFUSED), .code = code, .text = text});
    wire_queue_end(&queue);
    wire_queue_seal(&queue);
    send(descriptor, frame + queue.start, wire_queued(&queue), MSG_NOSIGNAL);
    close(descriptor);
    listener->refused++;
    log_say(&listener->daemon->log, WARNING, LOG_CONNECTIONS, "a connection is refused: %s", text);
}

static int accept_one(const struct listener *listener)
{
    return accept4(listener->descriptor, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
}

static void keep_spare(struct daemon *daemon)
{
    if (daemon->spare < 0)
        daemon->spare = open("/", O_PATH | O_CLOEXEC);
}

/* A client that cannot be accepted would keep the socket readable, and the loop spinning. */
static void refuse_for_lack_of_descriptors(struct listener *listener, int cause)
{
    struct daemon *daemon = listener->daemon;
    struct error why;
    error_set(&why, "csid can open no more connections: %s", strerror(cause));
    if (daemon->spare >= 0)
        close(daemon->spare);
    daemon->spare = -1;
    int descriptor = accept_one(listener);
    if (descriptor >= 0) {
        refuse_client(listener, descriptor, CSID__V1__ERROR__CODE__CODE_SYSTEM, why.text);
    } else {
        log_say(&daemon->log, ERROR, LOG_CONNECTIONS, "%s", why.text);
        uv_poll_stop(&listener->poll);
        listener->paused = true;
    }
    keep_spare(daemon);
}

static void on_client(uv_poll_t *poll, int status, int events)
{
    (void)events;
    struct listener *listener = poll->data;
    listener->paused = status < 0; /* libuv has then stopped watching */
    int descriptor = accept_one(listener);
    if (descriptor < 0) {
        if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
            refuse_for_lack_of_descriptors(listener, errno);
    } else if (listener->connection_count >= listener->daemon->settings->connections) {
        struct error why;
        error_set(&why, "the %s socket has %u connections, which is its limit",
                  runtime_socket_name(listener->socket), listener->connection_count);
        refuse_client(listener, descriptor, CSID__V1__ERROR__CODE__CODE_LIMIT, why.text);
    } else if (connection_open(listener, descriptor)) {
        listener->accepted++;
    } else {
        refuse_client(listener, descriptor, CSID__V1__ERROR__CODE__CODE_LIMIT,
                      "there is no memory for a connection");
    }
}

void listeners_resume(struct daemon *daemon)
{
    keep_spare(daemon);
    for (struct listener *listener = daemon->listeners; listener < daemon->listeners + RUNTIME_SOCKETS;
         listener++)
        if (listener->paused)
            listener->paused = uv_poll_start(&listener->poll, UV_READABLE, on_client) != 0;
}

bool listeners_open(struct daemon *daemon, struct error *error)
{
    daemon->spare = -1;
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        daemon->listeners[socket] = (struct listener){.daemon = daemon, .socket = socket, .descriptor = -1};
    if (!use_passed_sockets(daemon, error))
        return false;
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++) {
        struct listener *listener = &daemon->listeners[socket];
        const struct socket_settings *settings = &daemon->settings->sockets[socket];
        if (listener->descriptor < 0 && !make_socket(listener, settings, error))
            return false;
        int status = uv_poll_init(&daemon->loop, &listener->poll, listener->descriptor);
        if (status != 0)
            return refuse(error, "cannot watch the %s socket: %s", runtime_socket_name(socket),
                          uv_strerror(status));
        listener->poll.data = listener;
        listener->paused = true;
        log_say(&daemon->log, INFO, LOG_DAEMON_ITSELF, "the %s socket is %s", runtime_socket_name(socket),
                listener->owns_path ? settings->path.text : "passed in");
    }
    listeners_resume(daemon);
    return true;
}

/* The path is unlinked while the socket still listens: later, it could belong to the next daemon. */
void listeners_close(struct daemon *daemon)
{
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++) {
        struct listener *listener = &daemon->listeners[socket];
        if (listener->owns_path)
            unlink(daemon->settings->sockets[socket].path.text);
        if (listener->poll.data)
            uv_close((uv_handle_t *)&listener->poll, NULL);
        if (listener->descriptor >= 0)
            close(listener->descriptor);
        connections_close(listener);
    }
    if (daemon->spare >= 0)
        close(daemon->spare);
}
