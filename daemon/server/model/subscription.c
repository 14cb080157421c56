#include "server/model/subscription.h"

#include <stdlib.h>

static int compare_ids(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

bool subscription_init(struct subscription *subscription, const uint32_t *cell_ids,
                       const struct shm_reader *shm)
{
    struct backlog *backlog = &subscription->backlog;
    subscription->cells = calloc(subscription->cell_count + 1, sizeof *subscription->cells);
    subscription->last_pushed_slots = calloc(shm->cells.count, sizeof *subscription->last_pushed_slots);
    if (subscription->topics & TOPIC_DECISIONS) {
        backlog->capacity = shm->ue_cells.count;
        backlog->ue_cells = calloc(backlog->capacity, sizeof *backlog->ue_cells);
        backlog->listed = calloc(backlog->capacity, sizeof *backlog->listed);
    }
    if (!subscription->cells || !subscription->last_pushed_slots ||
        (backlog->capacity && !(backlog->ue_cells && backlog->listed))) {
        subscription_clear(subscription);
        return false;
    }
    for (size_t i = 0; i < subscription->cell_count; i++)
        subscription->cells[i] = cell_ids[i];
    qsort(subscription->cells, subscription->cell_count, sizeof *subscription->cells, compare_ids);
    return true;
}

void subscription_clear(struct subscription *subscription)
{
    free(subscription->cells);
    free(subscription->last_pushed_slots);
    free(subscription->backlog.ue_cells);
    free(subscription->backlog.listed);
    *subscription = (struct subscription){0};
}

bool subscription_covers(const struct subscription *subscription, unsigned topics, uint32_t cell_id)
{
    return subscription->topics & topics &&
           (subscription->cell_count == 0 ||
            bsearch(&cell_id, subscription->cells, subscription->cell_count, sizeof cell_id, compare_ids));
}
