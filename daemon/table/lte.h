/* An LTE UE's facts, as they follow struct table_facts. The layout is public. */
#ifndef TABLE_LTE_H
#define TABLE_LTE_H

#include <stdbool.h>

#include "lte/facts.h"

struct table_lte {
    struct lte_facts current;
    struct lte_facts next; /* the configuration that follows, if one does */
    int64_t next_from;     /* the first subframe in which that holds, or may; INT64_MAX if none follows */
    uint32_t cell_id;
    uint8_t pending; /* `next` is not yet confirmed */
    uint8_t spare[3];
};

_Static_assert(sizeof(struct table_lte) == 128, "the layout of the table is public");

/* What decides a subframe's report. With `applied`, the UE is taken to have applied what is pending. */
static inline bool table_lte_uses_next(const struct table_lte *lte, int64_t subframe, bool applied)
{
    return subframe >= lte->next_from && (applied || !lte->pending);
}

static inline const struct lte_facts *table_lte_facts(const struct table_lte *lte, int64_t subframe,
                                                      bool applied)
{
    return table_lte_uses_next(lte, subframe, applied) ? &lte->next : &lte->current;
}

#endif
