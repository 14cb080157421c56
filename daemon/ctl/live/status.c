/* csictl status and csictl cells. */
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"
#include "ctl/output.h"

#include <inttypes.h>

struct arguments {
    struct ctl_optional cell;
};

static const struct text_field status_options[] = {
    {CTL_CELL_OPTION(struct arguments, cell), .help = "only this cell, with its own counters"},
    {0},
};

static struct ctl_word bandwidth_word(const Csid__V1__Cell *cell)
{
    if (cell->lte)
        return ctl_word("%u PRBs", cell->lte->prbs);
    struct ctl_word word = {""};
    for (size_t i = 0; i < cell->n_bwps; i++)
        ctl_word_add(&word, ", ", "%u=%u:%u", cell->bwps[i]->id, cell->bwps[i]->start, cell->bwps[i]->size);
    return cell->n_bwps ? word : ctl_word("0=0:273");
}

static struct ctl_word duplex_word(const Csid__V1__Cell *cell)
{
    if (cell->lte && cell->lte->has_tdd_config)
        return ctl_word("TDD configuration %u", cell->lte->tdd_config);
    struct ctl_word word = ctl_word(cell->tdd ? "TDD" : "FDD");
    for (size_t i = 0; cell->tdd && i < cell->tdd->n_patterns; i++) {
        const Csid__V1__Tdd__Pattern *pattern = cell->tdd->patterns[i];
        ctl_word_add(&word, i ? ", then " : " ", "%uD %uU of %u", pattern->dl_slots, pattern->ul_slots,
                     pattern->period_slots);
    }
    return word;
}

static void print_cells(Csid__V1__CellStatus *const *cells, size_t count)
{
    if (count == 0) {
        puts("No cells. A scheduler sets them when it connects; so does 'csictl set-cell'.");
        return;
    }
    struct ctl_table table = {0};
    ctl_table_head(&table, ">Cell|Name|Radio|BWPs (id=start:size)|Duplex|>UEs|>Latest slot|>Epoch");
    for (size_t i = 0; i < count; i++) {
        const Csid__V1__Cell *cell = cells[i]->cell;
        ctl_table_cell(&table, "%u", cell->id);
        ctl_table_cell(&table, "%s", cell->name && *cell->name ? cell->name : "-");
        ctl_table_cell(&table, "%s", cell->lte ? "LTE" : ctl_word("NR %u kHz", cell->scs_khz).text);
        ctl_table_cell(&table, "%s", bandwidth_word(cell).text);
        ctl_table_cell(&table, "%s", duplex_word(cell).text);
        ctl_table_cell(&table, "%u", cells[i]->ues);
        ctl_table_cell(&table, "%s", cells[i]->now ? ctl_time_word(cells[i]->now).text : "none yet");
        ctl_table_cell(&table, "%u", cells[i]->epoch);
    }
    ctl_table_print(&table, stdout);
}

static void print_counters(Csid__V1__Counter *const *counters, size_t count)
{
    struct ctl_table table = {0};
    for (size_t i = 0; i < count; i++) {
        if (!counters[i]->value)
            continue;
        if (!table.columns)
            ctl_table_head(&table, "Counter (if not 0)|>Since the start");
        ctl_table_cell(&table, "%s", ctl_text_word(counters[i]->name).text);
        ctl_table_cell(&table, "%" PRIu64, counters[i]->value);
    }
    if (table.columns)
        putchar('\n');
    ctl_table_print(&table, stdout);
}

static bool show_one_cell(struct ctl_daemon *daemon, struct ctl_optional id)
{
    Csid__V1__CellStatus *cell = ctl_find_cell(daemon, id);
    if (!cell || daemon->call->json)
        return cell && ctl_print_message(cell);
    print_cells(&cell, 1);
    print_counters(cell->counters, cell->n_counters);
    return true;
}

static bool show_status(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    if (arguments->cell.given)
        return show_one_cell(daemon, arguments->cell);
    const Csid__V1__Status *status = ctl_get_status(daemon);
    if (!status || daemon->call->json)
        return status && ctl_print_message(status);
    printf("csid %s at %s, up %s\n", ctl_text_word(status->release).text,
           ctl_text_word(daemon->path.text).text, ctl_duration_word(status->uptime_ms).text);
    printf("Cells: %zu   UEs: %u   Connections: %u   Memory: %.1f MiB\n\n", status->n_cells, status->ues,
           status->connections, (double)status->resident_bytes / (1 << 20));
    print_cells(status->cells, status->n_cells);
    print_counters(status->counters, status->n_counters);
    return true;
}

static bool list_cells(struct ctl_daemon *daemon)
{
    const Csid__V1__Status *status = ctl_get_status(daemon);
    if (!status)
        return false;
    if (!daemon->call->json) {
        print_cells(status->cells, status->n_cells);
        return true;
    }
    cJSON *json = cJSON_CreateObject(), *cells = cJSON_AddArrayToObject(json, "cells");
    for (size_t i = 0; i < status->n_cells; i++)
        ctl_append(cells, wire_to_json(&status->cells[i]->base));
    return ctl_print_json(json);
}

const struct ctl_command ctl_command_status = {
    .name = "status",
    .summary = "Show a running csid: its cells and its counters",
    .description = "Exits with 1 if no daemon answers, so it also serves as a health check.",
    .examples = "csictl status\n"
                "csictl status --socket /run/csid/north/scheduler.sock --cell 1 --json",
    .options = status_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_status,
};

const struct ctl_command ctl_command_cells = {
    .name = "cells",
    .summary = "List the daemon's cells",
    .description =
        "A slot is written SFN.SLOT. A cell's epoch changes when its time jumps, as after a restart "
        "of its PHY.",
    .examples = "csictl cells",
    .run_online = list_cells,
};
