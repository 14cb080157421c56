#include "ctl/live/top/sample.h"

#include "ctl/output.h"

#include <math.h>
#include <stdlib.h>

static const struct {
    const char *member;
    const char *counters[10]; /* ends with NULL */
} rates[] = {
#define X(NAME, member, title, ...) {member, {__VA_ARGS__}},
    CTL_RATES(X)
#undef X
};

static void read_cell(const Csid__V1__CellStatus *status, struct ctl_cell_sample *cell)
{
    *cell = (struct ctl_cell_sample){status->cell->id, status->ues, .now = ctl_time_word(status->now)};
    snprintf(cell->name, sizeof cell->name, "%s", status->cell->name ? status->cell->name : "");
    for (enum ctl_rate rate = 0; rate < CTL_RATE_COUNT; rate++)
        for (const char *const *name = rates[rate].counters; *name; name++)
            cell->totals[rate] += ctl_counter(status->counters, status->n_counters, *name);
}

static void find_rates(const struct ctl_sample *before, double elapsed_s, struct ctl_cell_sample *cell)
{
    for (size_t i = 0; i < before->cell_count; i++) {
        const struct ctl_cell_sample *old = &before->cells[i];
        if (old->id != cell->id)
            continue;
        cell->has_rates = true;
        for (enum ctl_rate rate = 0; rate < CTL_RATE_COUNT; rate++) {
            /* A cell that was removed and set again counts from 0. */
            cell->has_rates &= cell->totals[rate] >= old->totals[rate];
            cell->rates[rate] = (double)(cell->totals[rate] - old->totals[rate]) / elapsed_s;
        }
    }
}

static void read_status(const Csid__V1__Status *status, struct ctl_sample *sample)
{
    double now_s = ctl_now_s();
    struct ctl_cell_sample *cells = ctl_allocate(status->n_cells * sizeof *cells);
    for (size_t i = 0; i < status->n_cells; i++) {
        read_cell(status->cells[i], &cells[i]);
        if (status->instance == sample->instance)
            find_rates(sample, now_s - sample->taken_s, &cells[i]);
    }
    free(sample->cells);
    *sample = (struct ctl_sample){
        .taken_s = now_s,
        .instance = status->instance,
        .uptime_ms = status->uptime_ms,
        .resident_bytes = status->resident_bytes,
        .ues = status->ues,
        .connections = status->connections,
        .release = ctl_text_word(status->release),
        .cells = cells,
        .cell_count = status->n_cells,
        .roster = sample->roster,
    };
}

void ctl_sample_take(struct ctl_daemon *daemon, struct ctl_optional *cell, struct ctl_sample *sample)
{
    daemon->arena.used = 0;
    const Csid__V1__Status *status = ctl_get_status(daemon);
    if (status) {
        read_status(status, sample);
        cell->given = cell->given && ctl_cell_in(status, cell->value);
    }
    sample->answered = status && ctl_roster_fetch(daemon, *cell, &sample->roster);
    if (!sample->answered)
        sample->cell_count = sample->roster.count = 0;
}

void ctl_sample_free(struct ctl_sample *sample)
{
    free(sample->cells);
    free(sample->roster.rows);
}

cJSON *ctl_sample_json(const struct ctl_sample *sample, size_t rows)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "uptime_ms", (double)sample->uptime_ms);
    cJSON *cells = cJSON_AddArrayToObject(json, "cells");
    for (size_t i = 0; i < sample->cell_count; i++) {
        const struct ctl_cell_sample *cell = &sample->cells[i];
        cJSON *item = ctl_append(cells, cJSON_CreateObject());
        cJSON_AddNumberToObject(item, "id", cell->id);
        cJSON_AddStringToObject(item, "name", cell->name);
        cJSON_AddNumberToObject(item, "ues", cell->ues);
        for (enum ctl_rate rate = 0; cell->has_rates && rate < CTL_RATE_COUNT; rate++)
            cJSON_AddNumberToObject(item, rates[rate].member, round(100 * cell->rates[rate]) / 100);
    }
    cJSON_AddItemToObject(json, "ues", ctl_roster_json(&sample->roster, rows));
    return json;
}
