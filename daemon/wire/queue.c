#include "wire/queue.h"

static size_t next_field(const struct wire_queue *queue)
{
    return queue->end + (queue->body ? 0 : WIRE_LENGTH_OCTETS);
}

/* Moves what waits to the start of the buffer, and returns the size of the largest field that then fits. */
__attribute__((cold, noinline)) static size_t compact(struct wire_queue *queue)
{
    if (queue->start > 0) {
        memmove(queue->data, queue->data + queue->start, wire_queued(queue));
        queue->body -= queue->body ? queue->start : 0;
        queue->end -= queue->start;
        queue->start = 0;
    }
    return queue->capacity - MIN(queue->capacity, queue->end + WIRE_QUEUE_OVERHEAD);
}

struct wire_out *wire_queue_begin(struct wire_queue *queue, size_t most)
{
    if (queue->end + most + WIRE_QUEUE_OVERHEAD > queue->capacity) {
        size_t free_octets = compact(queue);
        most = MIN(most, free_octets);
    }
    queue->out.at = queue->data + next_field(queue);
    queue->out.limit = queue->out.at + (most ? most + 1 : 0);
    return &queue->out;
}

/* Seals the open frame before the field that was just put, and starts another with that. */
__attribute__((cold, noinline)) static void start_frame_with(struct wire_queue *queue, size_t field,
                                                             size_t size)
{
    wire_queue_seal(queue);
    queue->body = next_field(queue);
    queue->end = queue->body + size;
    memmove(queue->data + queue->body, queue->data + field, size);
}

bool wire_queue_end(struct wire_queue *queue)
{
    if (wire_is_full(&queue->out))
        return false;
    size_t field = next_field(queue), end = (size_t)(queue->out.at - queue->data);
    if (end == field)
        return true;
    if (queue->body && end - queue->body > WIRE_USUAL_FRAME) {
        start_frame_with(queue, field, end - field);
    } else {
        queue->body = queue->body ? queue->body : field;
        queue->end = end;
    }
    return true;
}

/* The length seldom needs all the octets reserved for it. The gap is skipped if the frame is the first that
 * waits, and otherwise closed by moving the frame. */
void wire_queue_seal(struct wire_queue *queue)
{
    if (!queue->body)
        return;
    size_t size = queue->end - queue->body;
    size_t gap = (size_t)(size < 1 << 7) + (size < 1 << 14) + (size < 1 << 21);
    uint8_t *length = queue->data + queue->body - WIRE_LENGTH_OCTETS;
    if (wire_sealed(queue) == 0) {
        wire_put_varint(length + gap, size);
        queue->start += gap;
    } else {
        memmove(wire_put_varint(length, size), queue->data + queue->body, size);
        queue->end -= gap;
    }
    queue->body = 0;
}
