#include "rrc/syntax/delta.h"

#include "rrc/syntax/tree_building.h"
#include "rrc/syntax/uper_encode.h"

#include <string.h>

struct merger {
    struct rrc_arena *arena;
    const struct warnings *warnings;
    struct error *error;
};

/* The entries of one ToAddModList by id. Only those from 0 to the id type's maximum are in use. */
struct entries {
    const struct rrc_node *existing[256];
    const struct rrc_node *added[256];
};

static bool merge_sequence(const struct merger *merger, struct rrc_value old, struct rrc_value delta,
                           struct rrc_node *merged);

static int id_of(struct rrc_value entry)
{
    return rrc_int(rrc_get_at(entry, 0));
}

/* Releases come first, so that an id in both lists starts afresh (TS 38.331 Annex A.3.9). */
static void release(const struct merger *merger, const char *name, struct rrc_value ids,
                    struct entries *entries)
{
    unsigned unknown = 0;
    int first = 0;
    rrc_each (id, ids) {
        if (!entries->existing[rrc_int(id)] && unknown++ == 0)
            first = rrc_int(id);
    }
    if (unknown == 1)
        warning(merger->warnings, "%s releases id %d, which is not configured", name, first);
    else if (unknown > 1)
        warning(merger->warnings, "%s releases id %d and %u more, which are not configured", name, first,
                unknown - 1);
    rrc_each (id, ids) {
        entries->existing[rrc_int(id)] = NULL;
    }
}

/* TS 38.331 Annex A.3.9 has an id name one entry, and gives a list no order by which the last would win. */
static bool admit_repeat(const struct merger *merger, const char *name, const struct rrc_node *first,
                         struct rrc_value again)
{
    struct rrc_octets a, b;
    if (!rrc_uper_encode(merger->arena, (struct rrc_value){again.type, first}, &a, merger->error) ||
        !rrc_uper_encode(merger->arena, again, &b, merger->error))
        return false;
    const char *id = again.type->members[0].name;
    if (a.size != b.size || memcmp(a.data, b.data, a.size) != 0)
        return refuse(merger->error,
                      "%s: duplicate %s %d: two entries of one list give it different contents", name, id,
                      id_of(again));
    warning(merger->warnings, "%s: duplicate %s %d: the entry is repeated, and counts once", name, id,
            id_of(again));
    return true;
}

/* The ToAddModList at `index`, with the ToReleaseList that follows it. */
static bool merge_list(const struct merger *merger, struct rrc_value old, struct rrc_value delta,
                       uint32_t index, struct rrc_node *merged)
{
    const struct rrc_member *list = &delta.type->members[index];
    const struct rrc_type *type = list->type->element;
    struct rrc_value existing = rrc_get_at(old, index);
    struct rrc_value added = rrc_get_at(delta, index);
    struct entries entries;
    size_t ids = (size_t)type->members[0].type->max + 1;
    memset(entries.existing, 0, ids * sizeof(const struct rrc_node *));
    memset(entries.added, 0, ids * sizeof(const struct rrc_node *));

    rrc_each (entry, existing) {
        entries.existing[id_of(entry)] = entry.node;
    }
    release(merger, list[1].name, rrc_get_at(delta, index + 1), &entries);
    rrc_each (entry, added) {
        const struct rrc_node *first = entries.added[id_of(entry)];
        if (first && !admit_repeat(merger, list->name, first, entry))
            return false;
        entries.added[id_of(entry)] = entry.node;
    }

    struct rrc_node *items =
        rrc_add_items(merger->arena, merged, rrc_count(existing) + rrc_count(added), merger->error);
    if (!items)
        return false;
    for (size_t id = 0; id < ids; id++) {
        if (entries.added[id]) {
            if (!merge_sequence(merger, (struct rrc_value){type, entries.existing[id]},
                                (struct rrc_value){type, entries.added[id]}, &items[merged->number++]))
                return refuse_in(merger->error, "%s %zu", type->members[0].name, id);
        } else if (entries.existing[id]) {
            items[merged->number++] = *entries.existing[id];
        }
    }
    merged->present = merged->number > 0;
    return true;
}

/*
 * Members are taken whole. In this schema, Need M and ToAddModLists occur only at the top and directly in the
 * entries of such lists (a test shows it), and a plain list is always replaced (TS 38.331 §6.1.3).
 */
static bool merge_sequence(const struct merger *merger, struct rrc_value old, struct rrc_value delta,
                           struct rrc_node *merged)
{
    const struct rrc_type *type = delta.type;
    struct rrc_node *items = rrc_add_items(merger->arena, merged, type->count, merger->error);
    if (!items)
        return false;
    merged->present = true;
    for (uint32_t i = 0; i < type->count; i++) {
        const struct rrc_member *member = &type->members[i];
        const struct rrc_node *sent = &delta.node->items[i];
        if (member->need == RRC_ADD_MOD && (sent[0].present || sent[1].present)) {
            if (!merge_list(merger, old, delta, i, &items[i]))
                return false;
        } else if (sent->present) {
            bool releases = member->need == RRC_RELEASE || (member->type->setup_release && sent->number == 0);
            if (!releases)
                items[i] = *sent;
        } else if (rrc_has(old) && (member->need == RRC_NEED_M || member->need == RRC_ADD_MOD)) {
            items[i] = old.node->items[i];
        }
    }
    return true;
}

bool rrc_delta_apply(struct rrc_arena *arena, struct rrc_value full, struct rrc_value delta,
                     struct rrc_value *result, const struct warnings *warnings, struct error *error)
{
    assert(delta.type->kind == RRC_SEQUENCE && rrc_has(delta) && (!rrc_has(full) || full.type == delta.type));
    struct merger merger = {arena, warnings, error};
    struct rrc_node *root = rrc_add_items(arena, &(struct rrc_node){0}, 1, error);
    if (!root || !merge_sequence(&merger, (struct rrc_value){delta.type, full.node}, delta, root))
        return false;
    *result = (struct rrc_value){delta.type, root};
    return true;
}
