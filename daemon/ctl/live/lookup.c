#include "ctl/live/lookup.h"

#include "text/digits.h"
#include "text/escape.h"
#include "text/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    FRAMES = 1024,
    MAX_SLOTS_PER_FRAME = 640
};

bool ctl_parse_ue(const char *text, void *value, struct error *error)
{
    static const char prefix[] = "rnti:";
    struct ctl_ue_name *name = value;
    name->is_rnti = strncmp(text, prefix, strlen(prefix)) == 0;
    if (!text_to_uint64(text + (name->is_rnti ? strlen(prefix) : 0), &name->number))
        return refuse(error, "\"%s\" is neither an id such as 17 nor an RNTI such as rnti:0x4601",
                      TEXT_SHOWN(text));
    return true;
}

bool ctl_parse_slot(const char *text, void *value, struct error *error)
{
    struct ctl_slot_name *name = value;
    name->relative = *text == '+';
    const char *at = text + name->relative;
    bool good = name->relative ? text_read_decimal(&at, FRAMES * MAX_SLOTS_PER_FRAME, &name->slot)
                               : text_read_decimal(&at, FRAMES, &name->sfn) && *at++ == '.' &&
                                     text_read_decimal(&at, MAX_SLOTS_PER_FRAME, &name->slot);
    if (!good || *at)
        return refuse(error,
                      "\"%s\" is no slot: write SFN.SLOT, with an SFN below 1024, or +N for N slots "
                      "after the cell's latest",
                      TEXT_SHOWN(text));
    return true;
}

bool ctl_each_ue(struct ctl_daemon *daemon, struct ctl_optional cell,
                 void (*visit)(void *context, const Csid__V1__UeSummary *ue), void *context)
{
    Csid__V1__ListUes request = CSID__V1__LIST_UES__INIT;
    request.has_cell = cell.given;
    request.cell = cell.value;
    size_t used = daemon->arena.used;
    do {
        const Csid__V1__UeList *page = CTL_ASK(daemon, LIST_UES, &request, ue_list);
        if (!page)
            return false;
        for (size_t i = 0; i < page->n_ues; i++)
            visit(context, page->ues[i]);
        request.has_page = page->has_next_page;
        request.page = page->next_page;
        daemon->arena.used = used;
    } while (request.has_page);
    return true;
}

struct rnti_search {
    uint64_t rnti;
    size_t count;
    uint64_t ids[2];
};

static void match_rnti(void *context, const Csid__V1__UeSummary *ue)
{
    struct rnti_search *search = context;
    if (ue->rnti == search->rnti && search->count < 2)
        search->ids[search->count++] = ue->id;
}

bool ctl_find_ue_id(struct ctl_daemon *daemon, struct ctl_ue_name name, uint64_t *id)
{
    *id = name.number;
    if (!name.is_rnti)
        return true;
    struct rnti_search search = {.rnti = name.number};
    if (!ctl_each_ue(daemon, (struct ctl_optional){0}, match_rnti, &search))
        return false;
    if (search.count == 0)
        return refuse(&daemon->call->error, "no UE has RNTI 0x%04" PRIx64, search.rnti);
    if (search.count > 1)
        return refuse(&daemon->call->error,
                      "RNTI 0x%04" PRIx64 " is in use on several cells, as by UEs %" PRIu64 " and %" PRIu64
                      ": name the UE by its id",
                      search.rnti, search.ids[0], search.ids[1]);
    *id = search.ids[0];
    return true;
}

Csid__V1__UeStatus *ctl_find_ue(struct ctl_daemon *daemon, struct ctl_ue_name name)
{
    Csid__V1__UeRequest request = CSID__V1__UE_REQUEST__INIT;
    request.has_id = true;
    if (!ctl_find_ue_id(daemon, name, &request.id))
        return NULL;
    Csid__V1__UeStatus *status = CTL_ASK(daemon, GET_UE, &request, ue_status);
    if (status && (!status->ue || !status->n_cells || status->n_cells != status->ue->n_cells)) {
        error_set(&daemon->call->error, "csid described UE %" PRIu64 " without its cells", request.id);
        return NULL;
    }
    return status;
}

Csid__V1__ServingStatus *ctl_find_serving(struct ctl_daemon *daemon, const Csid__V1__UeStatus *ue,
                                          struct ctl_optional cell)
{
    for (size_t i = 0; i < ue->n_cells; i++)
        if (!cell.given || ue->cells[i]->cell == cell.value)
            return ue->cells[i];
    error_set(&daemon->call->error, "cell %u does not serve UE %" PRIu64, cell.value, ue->ue->id);
    return NULL;
}

static int compare_cells(const void *left, const void *right)
{
    uint32_t a = (*(Csid__V1__CellStatus *const *)left)->cell->id;
    uint32_t b = (*(Csid__V1__CellStatus *const *)right)->cell->id;
    return (a > b) - (a < b);
}

Csid__V1__Status *ctl_get_status(struct ctl_daemon *daemon)
{
    Csid__V1__Status *status = CTL_ASK(daemon, STATUS, NULL, status);
    for (size_t i = 0; status && i < status->n_cells; i++) {
        if (!status->cells[i]->cell) {
            error_set(&daemon->call->error, "csid listed a cell without describing it");
            return NULL;
        }
    }
    if (status && status->n_cells)
        qsort(status->cells, status->n_cells, sizeof(void *), compare_cells);
    return status;
}

Csid__V1__CellStatus *ctl_cell_in(const Csid__V1__Status *status, uint32_t id)
{
    for (size_t i = 0; i < status->n_cells; i++)
        if (status->cells[i]->cell->id == id)
            return status->cells[i];
    return NULL;
}

Csid__V1__CellStatus *ctl_find_cell(struct ctl_daemon *daemon, struct ctl_optional cell)
{
    const Csid__V1__Status *status = ctl_get_status(daemon);
    if (!status)
        return NULL;
    if (!cell.given && status->n_cells == 1)
        return status->cells[0];
    Csid__V1__CellStatus *found = cell.given ? ctl_cell_in(status, cell.value) : NULL;
    if (!found && cell.given)
        error_set(&daemon->call->error, "there is no cell %u; 'csictl cells' lists them", cell.value);
    else if (!found)
        error_set(&daemon->call->error, "csid has %zu cells: %s", status->n_cells,
                  status->n_cells ? "name one with --cell" : "add one with 'csictl set-cell'");
    return found;
}

static uint32_t slots_per_frame(const Csid__V1__Cell *cell)
{
    return cell->lte || cell->scs_khz < 15 ? 10 : cell->scs_khz / 15 * 10;
}

void ctl_advance(const Csid__V1__Cell *cell, Csid__V1__Time *time, uint32_t slots)
{
    uint32_t per_frame = slots_per_frame(cell), count = time->sfn * per_frame + time->slot + slots;
    time->sfn = count / per_frame % FRAMES;
    time->slot = count % per_frame;
}

bool ctl_slot_in(struct ctl_daemon *daemon, const Csid__V1__CellStatus *cell, struct ctl_slot_name name,
                 Csid__V1__Time *time)
{
    /* The daemon takes the nearest slot with a number, which further on would be a past one. */
    uint32_t reach = FRAMES / 2 * slots_per_frame(cell->cell) - 1;
    if (name.relative && name.slot > reach)
        return refuse(&daemon->call->error, "+%u is too far: cell %u can name %u slots ahead", name.slot,
                      cell->cell->id, reach);
    csid__v1__time__init(time);
    CTL_SET(time, cell, cell->cell->id);
    CTL_SET(time, sfn, !name.relative ? name.sfn : cell->now ? cell->now->sfn : 0);
    CTL_SET(time, slot, !name.relative ? name.slot : cell->now ? cell->now->slot : 0);
    if (name.relative)
        ctl_advance(cell->cell, time, name.slot);
    return true;
}

bool ctl_find_slot(struct ctl_daemon *daemon, uint32_t cell, struct ctl_slot_name name, Csid__V1__Time *time)
{
    const Csid__V1__CellStatus *status = ctl_find_cell(daemon, (struct ctl_optional){cell, true});
    return status && ctl_slot_in(daemon, status, name, time);
}

void *ctl_read_message(struct ctl_daemon *daemon, const char *path, const ProtobufCMessageDescriptor *type)
{
    struct error *error = &daemon->call->error;
    struct text_json json;
    if (!text_json_load(path, &json, error))
        return NULL;
    const struct wire_reader reader = {&json, &daemon->arena, path};
    void *message = type == &csid__v1__ue_change__descriptor
                        ? wire_ue_from_json(&reader, json.root, error)
                        : wire_from_json(&reader, json.root, type, error);
    if (!message)
        error_prefix(error, "%s", text_file_name(path));
    text_json_free(&json);
    return message;
}
