#include "server/wire/queue.h"

#include <string.h>

enum {
    LENGTH_ROOM = 4 /* a varint of 28 bits */
};

uint8_t *wire_queue_room(struct wire_queue *queue, size_t size)
{
    if (queue->body && queue->end - queue->body + size > WIRE_USUAL_FRAME)
        wire_queue_seal(queue);
    if (queue->end + LENGTH_ROOM + size > queue->capacity) {
        if (wire_queued(queue) + LENGTH_ROOM + size > queue->capacity)
            return NULL;
        wire_queue_seal(queue);
        memmove(queue->data, queue->data + queue->start, wire_queued(queue));
        queue->end -= queue->start;
        queue->start = 0;
    }
    if (!queue->body)
        queue->body = queue->end += LENGTH_ROOM;
    return queue->data + queue->end;
}

bool wire_queue_add(struct wire_queue *queue, unsigned field, const ProtobufCMessage *message, size_t size)
{
    uint8_t *at = wire_queue_room(queue, size + WIRE_MAX_VARINT);
    if (!at)
        return false;
    at = wire_put_varint(wire_put_varint(at, WIRE_TAG(field, WIRE_SIZED)), size);
    wire_queue_wrote(queue, at + protobuf_c_message_pack(message, at));
    return true;
}

void wire_queue_seal(struct wire_queue *queue)
{
    if (!queue->body)
        return;
    size_t size = queue->end - queue->body;
    uint8_t *at = wire_put_varint(queue->data + queue->body - LENGTH_ROOM, size);
    memmove(at, queue->data + queue->body, size);
    wire_queue_wrote(queue, at + size);
    queue->body = 0;
}

void wire_queue_sent(struct wire_queue *queue, size_t size)
{
    queue->start += size;
    if (queue->start == queue->end)
        queue->start = queue->end = 0;
}
