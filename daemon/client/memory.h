/* The handle's memory for snapshots, journal entries and results: csid_options.memory_bytes, in a heap that
 * never calls malloc. Its last quarter is a reserve for csid's answers, so that new work cannot crowd out the
 * answers to the old. */
#ifndef CLIENT_MEMORY_H
#define CLIENT_MEMORY_H

#include "base/heap.h"
#include "client/csid.h"

/* A block for new work. NULL if it would need the reserve. */
void *client_alloc(struct heap *heap, size_t size);

/* A block that may come from the reserve. NULL if the memory is full. */
void *client_alloc_reserve(struct heap *heap, size_t size);

/* `size` is the one that was allocated. `block` may be NULL. */
void client_free(struct heap *heap, const void *block, size_t size);

/* Frees what `bytes` points to, and leaves it empty. */
void client_free_bytes(struct heap *heap, struct csid_bytes *bytes);

/* Replaces `bytes` by a copy of `data`. False, with `bytes` left empty, if `data` is NULL or memory
 * is full. */
bool client_replace_bytes(struct heap *heap, struct csid_bytes *bytes, const void *data, size_t size);

#endif
