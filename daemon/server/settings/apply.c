#include "server/settings/apply.h"

#include "server/service/own_client.h"

#include <stdlib.h>
#include <string.h>

/* The items of one file, by kind and id. */
struct index {
    const struct static_item **items;
    size_t count;
};

struct change {
    const struct static_item *old, *wanted;
    struct index old_index, wanted_index;
    struct service *service;
    struct service_peer *peer;
    const struct warnings *warnings;
    const struct static_item *item; /* that is being added */
};

static int compare_items(const void *a, const void *b)
{
    const struct static_item *one = *(const struct static_item *const *)a;
    const struct static_item *other = *(const struct static_item *const *)b;
    return one->is_ue != other->is_ue ? one->is_ue - other->is_ue
                                      : (one->id > other->id) - (one->id < other->id);
}

static bool make_index(const struct static_item *first, struct index *index)
{
    size_t count = 0;
    for (const struct static_item *item = first; item; item = SLIST_NEXT(item, in_file))
        count++;
    index->items = calloc(count + 1, sizeof(void *));
    if (!index->items)
        return false;
    for (const struct static_item *item = first; item; item = SLIST_NEXT(item, in_file))
        index->items[index->count++] = item;
    qsort(index->items, count, sizeof(void *), compare_items);
    return true;
}

static const struct static_item *find(const struct index *index, const struct static_item *like)
{
    const struct static_item **found =
        bsearch(&like, index->items, index->count, sizeof(void *), compare_items);
    return found ? *found : NULL;
}

static bool is_equal_in_both(const struct change *change, const struct static_item *like)
{
    const struct static_item *old = find(&change->old_index, like),
                             *wanted = find(&change->wanted_index, like);
    return old && wanted && old->size == wanted->size &&
           memcmp(old->request, wanted->request, old->size) == 0;
}

/* Most of a cell can change only while it has no UEs, so a UE counts as changed if one of its cells has. */
static bool is_unchanged(const struct change *change, const struct static_item *item)
{
    bool alike = is_equal_in_both(change, item);
    if (!alike || !item->is_ue)
        return alike;
    Csid__V1__Request *request = csid__v1__request__unpack(NULL, item->size, item->request);
    for (size_t i = 0; request && alike && i < request->add_ue->ue->n_cells; i++)
        alike = is_equal_in_both(change, &(struct static_item){.id = request->add_ue->ue->cells[i]->cell});
    csid__v1__request__free_unpacked(request, NULL);
    return alike;
}

static void add_warning(void *context, const char *text)
{
    const struct change *change = context;
    warning(change->warnings, "%s%s", change->item->place.text, text);
}

static bool add(struct change *change, const struct static_item *item, struct error *error)
{
    Csid__V1__Request *request = csid__v1__request__unpack(NULL, item->size, item->request);
    struct error cause = {"out of memory"};
    change->item = item;
    bool good =
        request && service_call(change->peer, request, &(struct warnings){add_warning, change}, &cause);
    csid__v1__request__free_unpacked(request, NULL);
    return good || refuse(error, "%s%s", item->place.text, cause.text);
}

/* A client may have removed it already. */
static bool remove_item(const struct change *change, const struct static_item *item, struct error *error)
{
    const struct core *core = service_core(change->service);
    Csid__V1__Request request = CSID__V1__REQUEST__INIT;
    Csid__V1__UeRequest ue = CSID__V1__UE_REQUEST__INIT;
    Csid__V1__RemoveCell cell = CSID__V1__REMOVE_CELL__INIT;
    enum core_status found;
    if (item->is_ue) {
        ue.has_id = true;
        ue.id = item->id;
        request.kind_case = CSID__V1__REQUEST__KIND_REMOVE_UE;
        request.remove_ue = &ue;
        found = core_ue_status(core, ue.id, &(struct core_ue_status){0}, NULL);
    } else {
        cell.has_cell = true;
        cell.cell = (uint32_t)item->id;
        request.kind_case = CSID__V1__REQUEST__KIND_REMOVE_CELL;
        request.remove_cell = &cell;
        found = core_cell_status(core, cell.cell, &(struct core_cell_status){0}, NULL);
    }
    return found != CORE_OK || service_call(change->peer, &request, NULL, error) ||
           refuse_in(error, "cannot remove what the file no longer has");
}

static bool remove_and_add(struct change *change, struct error *error)
{
    for (const struct static_item *item = change->old; item; item = SLIST_NEXT(item, in_file))
        if (item->is_ue && !is_unchanged(change, item) && !remove_item(change, item, error))
            return false;
    for (const struct static_item *item = change->old; item; item = SLIST_NEXT(item, in_file))
        if (!item->is_ue && !find(&change->wanted_index, item) && !remove_item(change, item, error))
            return false;
    for (const struct static_item *item = change->wanted; item; item = SLIST_NEXT(item, in_file))
        if (!is_unchanged(change, item) && !add(change, item, error))
            return false;
    return true;
}

static bool changes_ues(const struct change *change, const struct static_item *item)
{
    while (item && (!item->is_ue || is_unchanged(change, item)))
        item = SLIST_NEXT(item, in_file);
    return item != NULL;
}

/* With `original`, the service first becomes a copy of that. A change to cells alone depends only on whether
 * each has UEs, so it copies one UE a cell and not thousands. */
static bool run(struct change *change, struct service *original, struct error *error)
{
    Csid__V1__Request hello = CSID__V1__REQUEST__INIT;
    hello.kind_case = CSID__V1__REQUEST__KIND_HELLO;
    hello.hello = &(Csid__V1__Hello)CSID__V1__HELLO__INIT;
    change->peer = service_open(change->service, SERVICE_OWN_CLIENT, RUNTIME_SCHEDULER);
    bool good = (change->peer && make_index(change->old, &change->old_index) &&
                 make_index(change->wanted, &change->wanted_index));
    good = good ? service_call(change->peer, &hello, NULL, error) : refuse(error, "out of memory");
    if (good && original)
        good = service_copy(original, change->peer,
                            changes_ues(change, change->old) || changes_ues(change, change->wanted), error);
    good = good && remove_and_add(change, error);
    if (change->peer)
        service_close(change->peer);
    free(change->old_index.items);
    free(change->wanted_index.items);
    return good;
}

static struct change change_between(const struct settings *old, const struct settings *wanted,
                                    struct service *service, const struct warnings *warnings)
{
    return (struct change){.old = old ? SLIST_FIRST(&old->statics.items) : NULL,
                           .wanted = SLIST_FIRST(&wanted->statics.items),
                           .service = service,
                           .warnings = warnings};
}

bool settings_apply_statics(const struct settings *old, const struct settings *wanted,
                            struct service *service, const struct warnings *warnings, struct error *error)
{
    struct change change = change_between(old, wanted, service, warnings);
    return (!change.old && !change.wanted) || run(&change, NULL, error);
}

bool settings_try_statics(const struct settings *old, const struct settings *wanted, struct service *service,
                          const struct warnings *warnings, struct error *error)
{
    const struct service_setup setup = {
        .limits = old ? &old->limits : &wanted->limits, .settings = &wanted->service, .instance = 1};
    struct change change = change_between(old, wanted, service_new(&setup, error), warnings);
    bool good = change.service && run(&change, service, error);
    service_free(change.service);
    return good;
}
