/* csictl set-cell, remove-cell and reset-cell. */
#include "ctl/band.h"
#include "ctl/live/lookup.h"
#include "ctl/output.h"

struct arguments {
    uint32_t cell;
    bool has_cell, with_ues;
    const char *file, *name;
    uint32_t scs_khz;
    struct nr_band bwps[NR_BWP_IDS];
    size_t bwp_count;
};

static const struct text_field set_options[] = {
    {CTL_CELL_ARGUMENT(struct arguments, cell), TEXT_GIVEN(struct arguments, has_cell)},
    {"file", TEXT_STRING, TEXT_AT(struct arguments, file), .value_name = "FILE",
     .help = "the whole cell in JSON, as in the daemon's configuration file"},
    {"name", TEXT_STRING, TEXT_AT(struct arguments, name), .value_name = "TEXT", .help = "a name for people"},
    {"scs", TEXT_INTEGER, TEXT_AT(struct arguments, scs_khz), .min = 15, .max = 960, .value_name = "KHZ",
     .help = "the subcarrier spacing; 30 for a new cell"},
    {"bwp", TEXT_CUSTOM, TEXT_LIST(struct arguments, bwps, bwp_count), .parse = ctl_parse_band,
     .value_name = "START:SIZE", .help = "the downlink BWPs, from id 0 on; 0:273 for a new cell"},
    {0},
};

static const struct text_field remove_options[] = {
    {CTL_CELL_ARGUMENT(struct arguments, cell), .required = true},
    {"with-ues", TEXT_FLAG, TEXT_AT(struct arguments, with_ues),
     .help = "also remove every UE that it serves"},
    {0},
};

static const struct text_field reset_options[] = {
    {CTL_CELL_ARGUMENT(struct arguments, cell), .required = true},
    {0},
};

static bool report(const struct ctl_call *call, uint32_t cell, const char *outcome)
{
    if (call->json) {
        cJSON *json = cJSON_CreateObject();
        cJSON_AddNumberToObject(json, "cell", cell);
        return ctl_print_json(json);
    }
    printf("Cell %u %s.\n", cell, outcome);
    return true;
}

/* What the options then change: the file's cell, the daemon's, or a new one. */
static bool find_original(struct ctl_daemon *daemon, Csid__V1__Cell *cell)
{
    const struct arguments *arguments = daemon->call->arguments;
    if (arguments->file) {
        const Csid__V1__Cell *read = ctl_read_message(daemon, arguments->file, &csid__v1__cell__descriptor);
        if (read)
            *cell = *read;
        return read != NULL;
    }
    const Csid__V1__Status *status = ctl_get_status(daemon);
    const Csid__V1__CellStatus *known = status ? ctl_cell_in(status, arguments->cell) : NULL;
    if (known && known->cell->phy) /* the status leaves out what its tables were made from */
        return refuse(&daemon->call->error, "cell %u has PHY tables: give all of it with --file",
                      arguments->cell);
    if (known)
        *cell = *known->cell;
    return status != NULL;
}

static bool set_cell(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    if (!arguments->has_cell && !arguments->file)
        return ctl_misuse(daemon->call, "CELL or --file is required");
    Csid__V1__Cell cell = CSID__V1__CELL__INIT;
    if (!find_original(daemon, &cell))
        return false;
    if (arguments->has_cell)
        CTL_SET(&cell, id, arguments->cell);
    if (arguments->name)
        cell.name = (char *)arguments->name;
    if (arguments->scs_khz)
        CTL_SET(&cell, scs_khz, arguments->scs_khz);
    Csid__V1__Bwp bwps[NR_BWP_IDS], *list[NR_BWP_IDS];
    for (uint32_t id = 0; id < arguments->bwp_count; id++) {
        csid__v1__bwp__init(list[id] = &bwps[id]);
        CTL_SET(list[id], id, id);
        CTL_SET(list[id], start, arguments->bwps[id].start);
        CTL_SET(list[id], size, arguments->bwps[id].size);
        cell.bwps = list;
        cell.n_bwps = id + 1;
    }
    return CTL_TELL(daemon, SET_CELL, &cell) && report(daemon->call, cell.id, "is set");
}

static bool remove_cell(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    Csid__V1__RemoveCell request = CSID__V1__REMOVE_CELL__INIT;
    CTL_SET(&request, cell, arguments->cell);
    CTL_SET(&request, with_ues, arguments->with_ues);
    return CTL_TELL(daemon, REMOVE_CELL, &request) && report(daemon->call, request.cell, "is removed");
}

static bool reset_cell(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    Csid__V1__CellRequest request = CSID__V1__CELL_REQUEST__INIT;
    CTL_SET(&request, cell, arguments->cell);
    return CTL_TELL(daemon, RESET_CELL, &request) && report(daemon->call, request.cell, "has no UEs now");
}

const struct ctl_command ctl_command_set_cell = {
    .name = "set-cell",
    .summary = "Add a cell to the daemon, or change one",
    .description =
        "Without --file, what the options do not name stays as it is. TDD patterns, SS/PBCH blocks, "
        "PHY tables and LTE cells take a file. While a cell has UEs, only its name and SS/PBCH "
        "blocks may change, and BWPs may be added.",
    .examples = "csictl set-cell 1 --name north --scs 30 --bwp 0:273\n"
                "csictl set-cell --file cell.json",
    .options = set_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = set_cell,
};

const struct ctl_command ctl_command_remove_cell = {
    .name = "remove-cell",
    .summary = "Remove a cell from the daemon",
    .description = "A cell that has UEs is refused, unless they are to go too.",
    .examples = "csictl remove-cell 1 --with-ues",
    .options = remove_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = remove_cell,
};

const struct ctl_command ctl_command_reset_cell = {
    .name = "reset-cell",
    .summary = "Remove every UE that a cell serves",
    .description = "For a cell whose scheduler has restarted and forgotten its UEs. The cell itself stays.",
    .examples = "csictl reset-cell 1",
    .options = reset_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = reset_cell,
};
