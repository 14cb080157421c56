/* Walks the members of a type and adds nodes to a value tree, for the codecs and the deltas. Private to this
 * folder. */
#ifndef RRC_SYNTAX_TREE_BUILDING_H
#define RRC_SYNTAX_TREE_BUILDING_H

#include "base/error.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"

enum {
    RRC_MAX_SKIP_WARNINGS = 16,  /* further skipped extensions are only counted */
    RRC_FRAGMENT_OCTETS = 16384, /* X.691 §11.9.3.8 */
};

static inline void rrc_warn_of_more_skipped(const struct warnings *warnings, unsigned skipped)
{
    if (skipped > RRC_MAX_SKIP_WARNINGS)
        warning(warnings, "%u more extensions are skipped", skipped - RRC_MAX_SKIP_WARNINGS);
}

/* Gives `parent` that many absent items, and returns them; or NULL, with the error set. */
static inline struct rrc_node *rrc_add_items(struct rrc_arena *arena, struct rrc_node *parent, size_t count,
                                             struct error *error)
{
    struct rrc_node *items = rrc_arena_alloc(arena, count * sizeof *items);
    if (!items)
        error_set(error, "out of memory");
    parent->items = items;
    return items;
}

/* How many members or alternatives stand before the "...". */
static inline uint32_t rrc_root_count(const struct rrc_type *type)
{
    uint32_t count = type->count;
    while (type->members[count - 1].extension)
        count--;
    return count;
}

/* The index after the last member of the root, or of the [[ ]] group, that begins at `first`. */
static inline uint32_t rrc_group_end(const struct rrc_type *type, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < type->count && type->members[end].extension == type->members[first].extension)
        end++;
    return end;
}

/* The width in UPER of an INTEGER, a BOOLEAN, or a list's length. */
static inline unsigned rrc_range_bits(const struct rrc_type *type)
{
    return ceil_log2((uint64_t)(type->max - type->min) + 1);
}

#endif
