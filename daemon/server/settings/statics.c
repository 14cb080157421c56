/* Static cells and UEs become the requests that a client would send, so they obey the same rules. */
#include "server/settings/settings.h"
#include "server/wire/json.h"
#include "text/input.h"
#include "text/object.h"

#include <stdlib.h>
#include <string.h>

enum {
    ITEM_ARENA = 8 << 20
};

struct collector {
    struct wire_reader reader;
    struct static_item **end;
};

static bool collect(struct collector *collector, const cJSON *node, const Csid__V1__Request *request,
                    struct error *error)
{
    size_t size = protobuf_c_message_get_packed_size(&request->base);
    struct static_item *item = calloc(1, sizeof *item + size);
    if (!item)
        return refuse(error, "out of memory");
    item->size = protobuf_c_message_pack(&request->base, item->request);
    text_json_locate(collector->reader.json, node, &item->place);
    error_prefix(&item->place, "%s", text_file_name(collector->reader.path));
    *collector->end = item;
    collector->end = &item->next;
    collector->reader.arena->used = 0;
    return true;
}

/* To set a cell again is no error on the socket, but in one file it is a slip. */
static bool read_cells(struct collector *collector, const cJSON *list, struct settings *settings,
                       struct error *error)
{
    const struct text_json *json = collector->reader.json;
    uint32_t ids[1024] = {0};
    if (!text_check_array(json, list, 0, settings->limits.core.cells, error))
        return false;
    for (const cJSON *node = list->child; node; node = node->next) {
        Csid__V1__Request request = CSID__V1__REQUEST__INIT;
        request.kind_case = CSID__V1__REQUEST__KIND_SET_CELL;
        request.set_cell = wire_from_json(&collector->reader, node, &csid__v1__cell__descriptor, error);
        if (!request.set_cell)
            return false;
        for (unsigned i = 0; i < settings->cell_count; i++)
            if (ids[i] == request.set_cell->id)
                return text_json_refuse(json, node, error, "the id %u is also that of cells[%u]", ids[i], i);
        ids[settings->cell_count++] = request.set_cell->id;
        if (!collect(collector, node, &request, error))
            return false;
    }
    return true;
}

static bool read_ues(struct collector *collector, const cJSON *list, struct settings *settings,
                     struct error *error)
{
    if (!text_check_array(collector->reader.json, list, 0, settings->limits.core.ues, error))
        return false;
    for (const cJSON *node = list->child; node; node = node->next, settings->ue_count++) {
        Csid__V1__Request request = CSID__V1__REQUEST__INIT;
        request.kind_case = CSID__V1__REQUEST__KIND_ADD_UE;
        request.add_ue = wire_ue_from_json(&collector->reader, node, error);
        if (!request.add_ue || !collect(collector, node, &request, error))
            return false;
    }
    return true;
}

bool settings_read_statics(const struct text_json *json, const char *path, const cJSON *cells,
                           const cJSON *ues, struct settings *settings, struct error *error)
{
    struct wire_arena arena;
    if (!wire_arena_init(&arena, ITEM_ARENA, error))
        return false;
    struct collector collector = {{json, &arena, path}, &settings->statics};
    bool good = (!cells || read_cells(&collector, cells, settings, error)) &&
                (!ues || read_ues(&collector, ues, settings, error));
    wire_arena_free(&arena);
    return good;
}

struct placed_warnings {
    const struct static_item *item;
    const struct warnings *warnings;
};

static void add_warning(void *context, const char *text)
{
    const struct placed_warnings *placed = context;
    warning(placed->warnings, "%s%s", placed->item->place.text, text);
}

static bool apply_item(const struct static_item *item, struct service_peer *peer,
                       const struct warnings *warnings, struct error *error)
{
    Csid__V1__Request *request = csid__v1__request__unpack(NULL, item->size, item->request);
    struct placed_warnings placed = {item, warnings};
    struct error cause = {"out of memory"};
    bool good = request && service_call(peer, request, &(struct warnings){add_warning, &placed}, &cause);
    csid__v1__request__free_unpacked(request, NULL);
    return good || refuse(error, "%s%s", item->place.text, cause.text);
}

bool settings_apply_statics(const struct settings *settings, struct service *service,
                            const struct warnings *warnings, struct error *error)
{
    if (!settings->statics)
        return true;
    struct service_peer *peer = service_open(service, SERVICE_OWN_CLIENT, RUNTIME_SCHEDULER);
    if (!peer)
        return refuse(error, "out of memory");
    Csid__V1__Request hello = CSID__V1__REQUEST__INIT;
    hello.kind_case = CSID__V1__REQUEST__KIND_HELLO;
    hello.hello = &(Csid__V1__Hello)CSID__V1__HELLO__INIT;
    bool good = service_call(peer, &hello, NULL, error);
    for (const struct static_item *item = settings->statics; good && item; item = item->next)
        good = apply_item(item, peer, warnings, error);
    service_close(peer);
    return good;
}

bool settings_try(const struct settings *settings, const struct warnings *warnings, struct error *error)
{
    struct service *service = service_new(
        &(struct service_setup){.limits = &settings->limits, .settings = &settings->service, .instance = 1},
        error);
    bool good = service && settings_apply_statics(settings, service, warnings, error);
    service_free(service);
    return good;
}

bool settings_same_statics(const struct settings *a, const struct settings *b)
{
    const struct static_item *one = a->statics;
    const struct static_item *other = b->statics;
    for (; one && other; one = one->next, other = other->next)
        if (one->size != other->size || memcmp(one->request, other->request, one->size) != 0)
            return false;
    return !one && !other;
}
