/* The handle's memory for snapshots and steps, and the UEs that it keeps there. */
#include "base/hash.h"
#include "client/handle.h"

void *client_store_answer(struct csid *csid, size_t size)
{
    uint32_t position = heap_alloc(&csid->journal.heap, MAX(size, 1));
    return position ? heap_at(&csid->journal.heap, position) : NULL;
}

void *client_store_new(struct csid *csid, size_t size)
{
    struct heap *heap = &csid->journal.heap;
    uint32_t used = heap->used;
    void *block = client_store_answer(csid, size);
    if (heap->used == used || heap->used <= heap->granules - heap->granules / 4)
        return block;
    heap->used = used;
    return NULL;
}

void client_store_free(struct csid *csid, const void *block, size_t size)
{
    struct heap *heap = &csid->journal.heap;
    if (block)
        heap_free(heap, (uint32_t)(((const uint8_t *)block - heap->base) / HEAP_GRANULE), MAX(size, 1));
}

bool client_keep(struct csid *csid, struct csid_bytes *kept, const void *data, size_t size)
{
    client_store_free(csid, kept->data, kept->size);
    void *copy = data ? client_store_answer(csid, size) : NULL;
    *kept = copy ? (struct csid_bytes){memcpy(copy, data, size), size} : (struct csid_bytes){0};
    return copy != NULL;
}

static struct client_ue **place_of(const struct client_journal *journal, uint64_t id)
{
    struct client_ue **place = &journal->chains[hash_below(id, journal->chain_count)];
    while (*place && (*place)->id < id)
        place = &(*place)->chain;
    return place;
}

struct client_ue *client_find_ue(const struct csid *csid, uint64_t id)
{
    struct client_ue *ue = *place_of(&csid->journal, id);
    return ue && ue->id == id ? ue : NULL;
}

struct client_ue *client_need_ue(struct csid *csid, uint64_t id)
{
    struct client_journal *journal = &csid->journal;
    struct client_ue **place = place_of(journal, id);
    if (*place && (*place)->id == id)
        return *place;
    struct client_ue *ue =
        journal->ue_count < csid->options.max_ues ? client_store_answer(csid, sizeof *ue) : NULL;
    if (!ue) {
        error_set(&csid->error,
                  "UE %" PRIu64 ": the handle has no room beyond its %u UEs: raise max_ues or memory_bytes",
                  id, journal->ue_count);
        return NULL;
    }
    *ue = (struct client_ue){.id = id, .chain = *place};
    journal->ue_count++;
    return *place = ue;
}

int client_check_not_lost(struct csid *csid, const struct client_ue *ue)
{
    if (!ue || !ue->lost)
        return CSID_OK;
    return FAIL(csid, LOST,
                "UE %" PRIu64 ": a commit or its snapshot was lost, so import it, or remove and add it",
                ue->id);
}

static void file_as(struct client_journal *journal, struct client_ue *ue, bool dirty)
{
    if (dirty == (ue->previous_dirty || journal->dirty == ue))
        return;
    if (dirty) {
        ue->next_dirty = journal->dirty;
        if (journal->dirty)
            journal->dirty->previous_dirty = ue;
        journal->dirty = ue;
        return;
    }
    *(ue->previous_dirty ? &ue->previous_dirty->next_dirty : &journal->dirty) = ue->next_dirty;
    if (ue->next_dirty)
        ue->next_dirty->previous_dirty = ue->previous_dirty;
    ue->previous_dirty = ue->next_dirty = NULL;
}

void client_review_ue(struct csid *csid, struct client_ue *ue)
{
    file_as(&csid->journal, ue, ue->commits || ue->changes || ue->lost);
    if (!ue->commits)
        client_keep(csid, &ue->draft, NULL, 0);
    if (ue->first || ue->snapshot.data || ue->lost)
        return;
    *place_of(&csid->journal, ue->id) = ue->chain;
    csid->journal.ue_count--;
    client_store_free(csid, ue, sizeof *ue);
}

struct client_result *client_new_result(struct csid *csid, const struct client_result *head, const char *text,
                                        char *const *lines, size_t line_count)
{
    size_t size = sizeof *head + strlen(text) + 1;
    for (size_t i = 0; i < line_count; i++)
        size += strlen(lines[i]) + 1;
    struct client_result *result = client_store_answer(csid, size);
    if (!result) {
        csid->health.dropped_events++;
        return NULL;
    }
    *result = *head;
    result->size = size;
    char *end = stpcpy(result->text, text);
    for (size_t i = 0; i < line_count; i++)
        end = stpcpy(stpcpy(end, end > result->text ? "\n" : ""), lines[i]);
    return result;
}
