#include "client/journal/ues.h"

#include "base/hash.h"

static struct journal_ue_list *bucket_of(const struct journal_ues *ues, uint64_t id)
{
    return &ues->buckets[hash_below(id, ues->bucket_count)];
}

/* The last UE of the id's bucket whose own id is not higher; NULL if there is none. */
static struct journal_ue *last_up_to(const struct journal_ues *ues, uint64_t id)
{
    struct journal_ue *last = NULL;
    for (struct journal_ue *ue = LIST_FIRST(bucket_of(ues, id)); ue && ue->id <= id;
         ue = LIST_NEXT(ue, in_bucket))
        last = ue;
    return last;
}

struct journal_ue *journal_find_ue(const struct journal_ues *ues, uint64_t id)
{
    struct journal_ue *ue = last_up_to(ues, id);
    return ue && ue->id == id ? ue : NULL;
}

struct journal_ue *journal_need_ue(struct journal_ues *ues, uint64_t id, struct error *error)
{
    struct journal_ue *before = last_up_to(ues, id);
    if (before && before->id == id)
        return before;
    struct journal_ue *ue = ues->count < ues->capacity ? client_alloc_reserve(ues->memory, sizeof *ue) : NULL;
    if (!ue) {
        error_set(error,
                  "UE %" PRIu64 ": the handle has no room beyond its %u UEs: raise max_ues or memory_bytes",
                  id, ues->count);
        return NULL;
    }
    *ue = (struct journal_ue){.id = id};
    TAILQ_INIT(&ue->entries);
    if (before)
        LIST_INSERT_AFTER(before, ue, in_bucket);
    else
        LIST_INSERT_HEAD(bucket_of(ues, id), ue, in_bucket);
    ues->count++;
    return ue;
}

void journal_update_ue(struct journal_ues *ues, struct journal_ue *ue)
{
    bool dirty = ue->pending_commits || ue->pending_changes || ue->lost;
    if (dirty && !ue->dirty)
        LIST_INSERT_HEAD(&ues->dirty, ue, in_dirty);
    else if (!dirty && ue->dirty)
        LIST_REMOVE(ue, in_dirty);
    ue->dirty = dirty;
    if (!ue->pending_commits)
        client_free_bytes(ues->memory, &ue->draft);
    if (!TAILQ_EMPTY(&ue->entries) || ue->snapshot.data || ue->lost)
        return;
    LIST_REMOVE(ue, in_bucket);
    ues->count--;
    client_free(ues->memory, ue, sizeof *ue);
}

int journal_check_not_lost(const struct journal_ue *ue, struct error *error)
{
    if (!ue || !ue->lost)
        return CSID_OK;
    return FAIL(error, LOST,
                "UE %" PRIu64 ": a commit or its snapshot was lost, so import it, or remove and add it",
                ue->id);
}
