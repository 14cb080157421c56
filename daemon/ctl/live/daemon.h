/* csictl's connection to a running csid: the scheduler socket, one request at a time. */
#ifndef CTL_LIVE_DAEMON_H
#define CTL_LIVE_DAEMON_H

#include "base/runtime.h"
#include "csid/v1/csid.pb-c.h"
#include "ctl/command.h"
#include "wire/json.h"

struct ctl_daemon {
    struct ctl_call *call;   /* takes errors and warnings */
    struct wire_arena arena; /* holds every answer, until the command resets it */
    struct runtime_path path;
    int socket; /* -1 until the first request, and after any failure of the connection */
    uint64_t request_id;
    uint32_t max_frame_bytes;
    uint8_t *input;
    size_t input_start, input_end, input_capacity;
};

/* Runs an online command. The connection is opened by its first request, and closed when it returns. */
bool ctl_with_daemon(struct ctl_call *call, bool (*body)(struct ctl_daemon *daemon));

/* Sets a field that has a presence flag. */
#define CTL_SET(message, field, value) ((message)->has_##field = true, (message)->field = (value))

/* Sends a request, connecting first if need be, and waits for an answer of the given type; with no type, for
 * the bare Reply. `request` is NULL for Empty. Pushes are dropped. NULL leaves the cause in the call. */
void *ctl_ask(struct ctl_daemon *daemon, Csid__V1__Request__KindCase kind, void *request,
              const ProtobufCMessageDescriptor *answer);
#define CTL_ASK(daemon, KIND, request, answer)                                                               \
    ctl_ask(daemon, CSID__V1__REQUEST__KIND_##KIND, request, &csid__v1__##answer##__descriptor)
#define CTL_TELL(daemon, KIND, request)                                                                      \
    (ctl_ask(daemon, CSID__V1__REQUEST__KIND_##KIND, request, NULL) != NULL)

/* The daemon's answer to a commit, whatever its ruling. */
Csid__V1__Committed *ctl_commit(struct ctl_daemon *daemon, Csid__V1__Commit *commit);

/* Subscribes, and passes every frame to `handle`. Returns true once that returns false, and false on a
 * failure. */
bool ctl_follow(struct ctl_daemon *daemon, Csid__V1__Subscribe *subscription,
                bool (*handle)(void *context, const Csid__V1__DaemonFrame *frame), void *context);

/* Prints a message of the protocol as JSON. Returns true. */
bool ctl_print_message(const void *message);

double ctl_now_s(void);

#endif
