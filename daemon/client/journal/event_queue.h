/* What waits for csid_poll(): the results of changes and commits, and csid's pushes. Pushes stay encoded
 * until they are polled, so that waiting for a reply costs little and never disturbs the last event. Whatever
 * does not fit is dropped, and counted in csid_health.dropped_events. */
#ifndef CLIENT_JOURNAL_EVENT_QUEUE_H
#define CLIENT_JOURNAL_EVENT_QUEUE_H

#include <sys/queue.h>

#include "client/connection.h"
#include "client/memory.h"

/* How a change, a commit or a part of a restoration ended. */
struct client_result {
    STAILQ_ENTRY(client_result) in_queue;
    size_t size;               /* with its text */
    enum csid_event_kind kind; /* CHANGED, COMMITTED, or NOTICE for what could not be restored */
    uint64_t ticket;
    bool has_ue;
    uint64_t ue;
    struct csid_time time; /* from which a commit holds; otherwise only `cell` is set */
    int result;
    enum csid_ruling ruling;
    char text[];
};

struct client_event_queue {
    struct heap *memory; /* of the results */
    struct csid_health *health;
    STAILQ_HEAD(, client_result) results;
    struct client_buffer pushes;
    size_t push_capacity; /* octets */
};

/* A copy of `head` whose text is `text`, followed by the `lines`. NULL if memory is full. */
struct client_result *client_new_result(struct client_event_queue *queue, const struct client_result *head,
                                        const char *text, char *const *lines, size_t line_count);

/* `result` is in no queue, and may be NULL. */
void client_free_result(struct client_event_queue *queue, struct client_result *result);

/* The queue then owns `result`, which may be NULL. */
void client_queue_result(struct client_event_queue *queue, struct client_result *result);

/* Removes the oldest result, which the caller frees. NULL if there is none. */
struct client_result *client_next_result(struct client_event_queue *queue);

/* Copies a push. `field` is its number in DaemonFrame. */
void client_queue_push(struct client_event_queue *queue, uint32_t field, struct wire_span octets);

/* Removes the oldest push, whose octets are good until the next is queued. False if there is none. */
bool client_next_push(struct client_event_queue *queue, uint32_t *field, struct wire_span *octets);

static inline bool client_has_events(const struct client_event_queue *queue)
{
    return !STAILQ_EMPTY(&queue->results) || queue->pushes.start < queue->pushes.end;
}

#endif
