/* Frames that wait to be sent, each behind its length. Fields are appended to an open frame, which ends when
 * it is sealed or grows large. */
#ifndef WIRE_QUEUE_H
#define WIRE_QUEUE_H

#include "wire/out.h"

enum {
    WIRE_USUAL_FRAME = 32 << 10, /* octets; only a single field makes a frame larger */
    WIRE_LENGTH_OCTETS = 4,      /* set aside for the open frame's length: a varint of 28 bits */
    WIRE_QUEUE_OVERHEAD =
        WIRE_LENGTH_OCTETS + WIRE_SLACK + 1, /* the part of `capacity` that no field can use */
};

/* The caller sets `data` and `capacity`, and zeroes the rest. Octets from `start` to `end` are queued. */
struct wire_queue {
    uint8_t *data;
    size_t capacity;
    size_t start, end;
    size_t body; /* where the open frame's fields start; 0 if none is open */
    struct wire_out out;
};

static inline size_t wire_queued(const struct wire_queue *queue)
{
    return queue->end - queue->start;
}

/* The octets from `start` that are whole frames, and so may be sent. */
static inline size_t wire_sealed(const struct wire_queue *queue)
{
    return (queue->body ? queue->body - WIRE_LENGTH_OCTETS : queue->end) - queue->start;
}

/* The encoder for one field of a frame. It holds `most` octets, or as many as the queue still can. Nothing is
 * queued until wire_queue_end, and the queue must not be used in between. */
struct wire_out *wire_queue_begin(struct wire_queue *queue, size_t most);

/* Queues the field, if any was put. False, with nothing queued, if it did not fit. */
bool wire_queue_end(struct wire_queue *queue);

/* Ends the open frame, if there is one. */
void wire_queue_seal(struct wire_queue *queue);

/* Drops the first octets, which are sealed. */
static inline void wire_queue_sent(struct wire_queue *queue, size_t size)
{
    queue->start += size;
    if (queue->start == queue->end)
        queue->start = queue->end = 0;
}

#endif
