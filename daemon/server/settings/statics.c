#include "server/settings/statics.h"

#include "csid/v1/csid.pb-c.h"
#include "text/fields/object.h"
#include "text/input.h"
#include "wire/json.h"

#include <stdlib.h>
#include <string.h>

enum {
    ITEM_ARENA = 8 << 20
};

struct collector {
    struct wire_reader reader;
    const struct core_limits *limits;
    struct statics *statics;
    struct static_item *last;
};

static bool collect(struct collector *collector, const cJSON *node, const Csid__V1__Request *request,
                    struct error *error)
{
    size_t size = protobuf_c_message_get_packed_size(&request->base);
    struct static_item *item = calloc(1, sizeof *item + size);
    if (!item)
        return refuse(error, "out of memory");
    item->size = protobuf_c_message_pack(&request->base, item->request);
    item->is_ue = request->kind_case == CSID__V1__REQUEST__KIND_ADD_UE;
    item->id = !item->is_ue ? request->set_cell->id : request->add_ue->ue ? request->add_ue->ue->id : 0;
    text_json_locate(collector->reader.json, node, &item->place);
    error_prefix(&item->place, "%s", text_file_name(collector->reader.path));
    if (collector->last)
        SLIST_INSERT_AFTER(collector->last, item, in_file);
    else
        SLIST_INSERT_HEAD(&collector->statics->items, item, in_file);
    collector->last = item;
    collector->reader.arena->used = 0;
    return true;
}

/* To set a cell again is no error on the socket, but in one file it is a slip. */
static bool read_cells(struct collector *collector, const cJSON *list, struct error *error)
{
    const struct text_json *json = collector->reader.json;
    uint32_t ids[SERVICE_MAX_CELLS] = {0};
    if (!text_check_array(json, list, 0, collector->limits->cells, error))
        return false;
    for (const cJSON *node = list->child; node; node = node->next) {
        Csid__V1__Request request = CSID__V1__REQUEST__INIT;
        request.kind_case = CSID__V1__REQUEST__KIND_SET_CELL;
        request.set_cell = wire_from_json(&collector->reader, node, &csid__v1__cell__descriptor, error);
        if (!request.set_cell)
            return false;
        for (unsigned i = 0; i < collector->statics->cell_count; i++)
            if (ids[i] == request.set_cell->id)
                return text_json_refuse(json, node, error, "the id %u is also that of cells[%u]", ids[i], i);
        ids[collector->statics->cell_count++] = request.set_cell->id;
        if (!collect(collector, node, &request, error))
            return false;
    }
    return true;
}

static bool read_ues(struct collector *collector, const cJSON *list, struct error *error)
{
    if (!text_check_array(collector->reader.json, list, 0, collector->limits->ues, error))
        return false;
    for (const cJSON *node = list->child; node; node = node->next, collector->statics->ue_count++) {
        Csid__V1__Request request = CSID__V1__REQUEST__INIT;
        request.kind_case = CSID__V1__REQUEST__KIND_ADD_UE;
        request.add_ue = wire_ue_from_json(&collector->reader, node, error);
        if (!request.add_ue || !collect(collector, node, &request, error))
            return false;
    }
    return true;
}

bool statics_read(const struct text_json *json, const char *path, const cJSON *cells, const cJSON *ues,
                  const struct core_limits *limits, struct statics *statics, struct error *error)
{
    struct wire_arena arena;
    if (!wire_arena_init(&arena, ITEM_ARENA, error))
        return false;
    struct collector collector = {{json, &arena, path}, limits, statics, NULL};
    bool good =
        (!cells || read_cells(&collector, cells, error)) && (!ues || read_ues(&collector, ues, error));
    wire_arena_free(&arena);
    return good;
}

void statics_free(struct statics *statics)
{
    for (struct static_item *item; (item = SLIST_FIRST(&statics->items));) {
        SLIST_REMOVE_HEAD(&statics->items, in_file);
        free(item);
    }
}

bool statics_equal(const struct statics *a, const struct statics *b)
{
    const struct static_item *one = SLIST_FIRST(&a->items), *other = SLIST_FIRST(&b->items);
    for (; one && other; one = SLIST_NEXT(one, in_file), other = SLIST_NEXT(other, in_file))
        if (one->size != other->size || memcmp(one->request, other->request, one->size) != 0)
            return false;
    return !one && !other;
}
