/* csictl ues. */
#include "base/macros.h"
#include "ctl/live/roster.h"
#include "ctl/output.h"

#include <stdlib.h>

struct arguments {
    struct ctl_optional cell;
    struct ctl_order order;
    size_t limit;
};

static const struct text_field options[] = {
    {CTL_CELL_OPTION(struct arguments, cell), .help = "only this cell"},
    {TEXT_GROUP(struct arguments, order, ctl_order_fields)},
    {"limit", TEXT_INTEGER, TEXT_AT(struct arguments, limit), .min = 1, .max = UINT32_MAX,
     .help = "only the first so many rows"},
    {0},
};

static void print_rows(const struct ctl_roster *roster, size_t count)
{
    if (count == 0) {
        puts("No UEs.");
        return;
    }
    struct ctl_table table = {0};
#define X(NAME, name, title, width, falling) "|>" title
    ctl_table_head(&table, &CTL_COLUMNS(X)[1]);
#undef X
    for (size_t i = 0; i < count; i++)
        for (enum ctl_column column = 0; column < CTL_COLUMN_COUNT; column++)
            ctl_table_cell(&table, "%s", ctl_row_word(&roster->rows[i], column).text);
    ctl_table_print(&table, stdout);
    printf("\n%zu of %zu rows, one for each serving cell of a UE. Age is in slots since the measurement.\n"
           "CQI is as reported; rank and MCS are csid's choice (\"1 of 2\": the UE reported rank 2).\n"
           "BLER is that of recent first transmissions.\n",
           count, roster->count);
}

static bool list_ues(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    struct ctl_roster roster = {0};
    bool fetched = ctl_roster_fetch(daemon, arguments->cell, &roster);
    size_t count = arguments->limit ? MIN(arguments->limit, roster.count) : roster.count;
    ctl_roster_sort(&roster, arguments->order);
    if (fetched && daemon->call->json) {
        cJSON *json = cJSON_CreateObject();
        cJSON_AddItemToObject(json, "ues", ctl_roster_json(&roster, count));
        ctl_print_json(json);
    } else if (fetched) {
        print_rows(&roster, count);
    }
    free(roster.rows);
    return fetched;
}

const struct ctl_command ctl_command_ues = {
    .name = "ues",
    .summary = "List the daemon's UEs with their decisions",
    .examples = "csictl ues\n"
                "csictl ues --cell 1 --sort bler --limit 10",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run_online = list_ues,
};
