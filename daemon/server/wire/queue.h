/* Frames that wait to be sent. Fields are appended to an open frame, which ends when it is sealed or large.
 */
#ifndef SERVER_WIRE_QUEUE_H
#define SERVER_WIRE_QUEUE_H

#include "server/wire/varint.h"

#include <protobuf-c/protobuf-c.h>

enum {
    WIRE_USUAL_FRAME = 32 << 10 /* only a single field makes a frame larger */
};

/* The caller gives `data` and `capacity`; the rest starts at zero. */
struct wire_queue {
    uint8_t *data;
    size_t capacity;
    size_t start, end;
    size_t body; /* where the open frame's fields start; 0 if none is open */
};

static inline size_t wire_queued(const struct wire_queue *queue)
{
    return queue->end - queue->start;
}

/* Room for fields of up to `size` octets, or NULL. Write at least one, and say where they end. */
uint8_t *wire_queue_room(struct wire_queue *queue, size_t size);

static inline void wire_queue_wrote(struct wire_queue *queue, const uint8_t *end)
{
    queue->end = (size_t)(end - queue->data);
}

/* `size` is the message's, packed. False if there is no room. */
bool wire_queue_add(struct wire_queue *queue, unsigned field, const ProtobufCMessage *message, size_t size);

void wire_queue_seal(struct wire_queue *queue);

/* Drops the first octets of a sealed queue. */
void wire_queue_sent(struct wire_queue *queue, size_t size);

#endif
