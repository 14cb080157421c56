#include "ctl/live/roster.h"

#include "base/macros.h"
#include "ctl/output.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

const char *const ctl_column_names[] = {
#define X(NAME, name, title, width, falling) name,
    CTL_COLUMNS(X)
#undef X
        NULL};

const struct text_field ctl_order_fields[] = {
    {"sort", TEXT_CHOICE, TEXT_AT(struct ctl_order, column), .choices = ctl_column_names, .fallback = "ue",
     .value_name = "COLUMN", .help = "the order of the UEs: ids rise, and all else falls"},
    {"reverse", TEXT_FLAG, TEXT_AT(struct ctl_order, reversed), .help = "turn the order round"},
    {0},
};

struct fetch {
    struct ctl_roster *roster;
    struct ctl_optional cell;
};

static uint32_t copy_codewords(uint32_t to[static 2], const uint32_t *from, size_t count)
{
    uint32_t copied = 0;
    for (; copied < MIN(count, 2); copied++)
        to[copied] = from[copied];
    return copied;
}

static void add_rows(void *context, const Csid__V1__UeSummary *ue)
{
    const struct fetch *fetch = context;
    struct ctl_roster *roster = fetch->roster;
    for (size_t i = 0; i < ue->n_decisions; i++) {
        const Csid__V1__Decision *decision = ue->decisions[i];
        if (fetch->cell.given && decision->cell != fetch->cell.value)
            continue;
        if (roster->count == roster->capacity) {
            roster->capacity = 2 * roster->capacity + 64;
            roster->rows = ctl_reallocate(roster->rows, roster->capacity * sizeof *roster->rows);
        }
        struct ctl_row *row = &roster->rows[roster->count++];
        *row = (struct ctl_row){
            .ue = ue->id,
            .rnti = ue->rnti,
            .cell = decision->cell,
            .state = decision->state,
            .age_slots = decision->age_slots,
            .rank = decision->rank,
            .reported_rank = decision->reported_rank,
            .effective_cqi = decision->effective_cqi,
            .mcs_table = decision->mcs_table,
            .efficiency = decision->efficiency,
            .bler = i < ue->n_recent_bler ? ue->recent_bler[i] : 0,
        };
        row->cqi_count = copy_codewords(row->cqi, decision->cqi, decision->n_cqi);
        row->mcs_count = copy_codewords(row->mcs, decision->mcs, decision->n_mcs);
    }
}

bool ctl_roster_fetch(struct ctl_daemon *daemon, struct ctl_optional cell, struct ctl_roster *roster)
{
    roster->count = 0;
    return ctl_each_ue(daemon, cell, add_rows, &(struct fetch){roster, cell});
}

static double sort_key(const struct ctl_row *row, enum ctl_column column)
{
    switch (column) {
    case CTL_COLUMN_RNTI:
        return row->rnti;
    case CTL_COLUMN_CELL:
        return row->cell;
    case CTL_COLUMN_STATE: /* those that need a look first */
        return row->state == CSID__V1__DECISION_STATE__DECISION_STATE_FRESH ? -1.0 : (double)row->state;
    case CTL_COLUMN_AGE:
        return (double)row->age_slots;
    case CTL_COLUMN_CQI:
        return row->cqi[0];
    case CTL_COLUMN_RANK:
        return row->rank;
    case CTL_COLUMN_MCS:
        return row->mcs[0];
    case CTL_COLUMN_EFFICIENCY:
        return row->efficiency;
    case CTL_COLUMN_BLER:
        return row->bler;
    default:
        return 0;
    }
}

static int compare_rows(const void *left, const void *right, void *context)
{
    static const bool falls[] = {
#define X(NAME, name, title, width, falling) falling,
        CTL_COLUMNS(X)
#undef X
    };
    const struct ctl_order *order = context;
    const struct ctl_row *a = left, *b = right;
    double x = sort_key(a, order->column), y = sort_key(b, order->column);
    int sign = x != y           ? (x > y) == falls[order->column] ? -1 : 1
               : a->ue != b->ue ? (a->ue > b->ue) - (a->ue < b->ue)
                                : (a->cell > b->cell) - (a->cell < b->cell);
    return order->reversed ? -sign : sign;
}

void ctl_roster_sort(struct ctl_roster *roster, struct ctl_order order)
{
    if (roster->count)
        qsort_r(roster->rows, roster->count, sizeof *roster->rows, compare_rows, &order);
}

struct ctl_word ctl_row_word(const struct ctl_row *row, enum ctl_column column)
{
    bool has_csi = row->state != CSID__V1__DECISION_STATE__DECISION_STATE_NO_CSI;
    switch (column) {
    case CTL_COLUMN_UE:
        return ctl_word("%" PRIu64, row->ue);
    case CTL_COLUMN_RNTI:
        return ctl_word("0x%04x", row->rnti);
    case CTL_COLUMN_CELL:
        return ctl_word("%u", row->cell);
    case CTL_COLUMN_STATE:
        return ctl_word("%s", has_csi ? CTL_ENUM(decision_state, row->state) : "none yet");
    case CTL_COLUMN_AGE:
        return has_csi ? ctl_word("%" PRIu64, row->age_slots) : ctl_word("-");
    case CTL_COLUMN_CQI:
        return ctl_list_word(row->cqi, has_csi ? row->cqi_count : 0, "/");
    case CTL_COLUMN_RANK:
        return row->rank < row->reported_rank ? ctl_word("%u of %u", row->rank, row->reported_rank)
                                              : ctl_word("%u", row->rank);
    case CTL_COLUMN_MCS:
        return ctl_list_word(row->mcs, row->mcs_count, "/");
    case CTL_COLUMN_EFFICIENCY:
        return ctl_word("%.2f", (double)row->efficiency);
    default:
        return ctl_word("%.1f%%", 100 * (double)row->bler);
    }
}

static cJSON *codewords_json(const uint32_t values[static 2], uint32_t count)
{
    return cJSON_CreateDoubleArray((double[]){values[0], values[1]}, (int)count);
}

static cJSON *row_json(const struct ctl_row *row)
{
    char name[48];
    cJSON *json = cJSON_CreateObject();
    cJSON_AddItemToObject(json, "ue", ctl_json_id(row->ue));
    cJSON_AddNumberToObject(json, "rnti", row->rnti);
    cJSON_AddNumberToObject(json, "cell", row->cell);
    cJSON_AddStringToObject(json, "state",
                            wire_enum_name(&csid__v1__decision_state__descriptor, (int)row->state, name));
    if (row->state != CSID__V1__DECISION_STATE__DECISION_STATE_NO_CSI) {
        cJSON_AddNumberToObject(json, "age_slots", (double)row->age_slots);
        cJSON_AddItemToObject(json, "cqi", codewords_json(row->cqi, row->cqi_count));
        cJSON_AddNumberToObject(json, "reported_rank", row->reported_rank);
    }
    cJSON_AddNumberToObject(json, "effective_cqi", row->effective_cqi);
    cJSON_AddNumberToObject(json, "rank", row->rank);
    cJSON_AddStringToObject(json, "mcs_table",
                            wire_enum_name(&csid__v1__mcs_table__descriptor, (int)row->mcs_table, name));
    cJSON_AddItemToObject(json, "mcs", codewords_json(row->mcs, row->mcs_count));
    cJSON_AddNumberToObject(json, "efficiency", round(1e4 * row->efficiency) / 1e4);
    cJSON_AddNumberToObject(json, "recent_bler", round(1e6 * row->bler) / 1e6);
    return json;
}

cJSON *ctl_roster_json(const struct ctl_roster *roster, size_t most)
{
    cJSON *list = cJSON_CreateArray();
    for (size_t i = 0; i < MIN(roster->count, most); i++)
        ctl_append(list, row_json(&roster->rows[i]));
    return list;
}
