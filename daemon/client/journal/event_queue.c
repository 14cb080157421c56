#include "client/journal/event_queue.h"

/* What precedes each push in the buffer. */
struct push_head {
    uint32_t field;
    uint32_t size;
};

struct client_result *client_new_result(struct client_event_queue *queue, const struct client_result *head,
                                        const char *text, char *const *lines, size_t line_count)
{
    size_t size = sizeof *head + strlen(text) + 1;
    for (size_t i = 0; i < line_count; i++)
        size += strlen(lines[i]) + 1;
    struct client_result *result = client_alloc_reserve(queue->memory, size);
    if (!result) {
        queue->health->dropped_events++;
        return NULL;
    }
    *result = *head;
    result->size = size;
    char *end = stpcpy(result->text, text);
    for (size_t i = 0; i < line_count; i++)
        end = stpcpy(stpcpy(end, end > result->text ? "\n" : ""), lines[i]);
    return result;
}

void client_free_result(struct client_event_queue *queue, struct client_result *result)
{
    if (result)
        client_free(queue->memory, result, result->size);
}

void client_queue_result(struct client_event_queue *queue, struct client_result *result)
{
    if (result)
        STAILQ_INSERT_TAIL(&queue->results, result, in_queue);
}

struct client_result *client_next_result(struct client_event_queue *queue)
{
    struct client_result *result = STAILQ_FIRST(&queue->results);
    if (result)
        STAILQ_REMOVE_HEAD(&queue->results, in_queue);
    return result;
}

void client_queue_push(struct client_event_queue *queue, uint32_t field, struct wire_span octets)
{
    struct client_buffer *pushes = &queue->pushes;
    struct push_head head = {field, (uint32_t)wire_left(octets)};
    size_t size = sizeof head + head.size;
    if (pushes->start == pushes->end || pushes->end + size > queue->push_capacity)
        client_buffer_compact(pushes);
    if (pushes->end + size > queue->push_capacity) {
        queue->health->dropped_events++;
        return;
    }
    memcpy(mempcpy(pushes->data + pushes->end, &head, sizeof head), octets.at, head.size);
    pushes->end += size;
}

bool client_next_push(struct client_event_queue *queue, uint32_t *field, struct wire_span *octets)
{
    struct client_buffer *pushes = &queue->pushes;
    if (pushes->start == pushes->end)
        return false;
    struct push_head head;
    memcpy(&head, pushes->data + pushes->start, sizeof head);
    *field = head.field;
    *octets = wire_span_of(pushes->data + pushes->start + sizeof head, head.size);
    pushes->start += sizeof head + head.size;
    return true;
}
