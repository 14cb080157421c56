#include "server/settings/curves.h"

#include "server/settings/format.h"
#include "text/fields/object.h"
#include "text/input.h"

struct lists {
    struct adapt_thresholds thresholds;
    uint32_t count10;
};

static const struct text_field list_fields[] = {
    {"sinr50_db", TEXT_REAL, TEXT_LIST(struct lists, thresholds.sinr50_db, thresholds.count),
     .required = true},
    {"sinr10_db", TEXT_REAL, TEXT_LIST(struct lists, thresholds.sinr10_db, count10), .required = true},
    {0},
};

static bool read_table(const struct text_json *json, const cJSON *node, enum adapt_table table,
                       struct adapt_thresholds *thresholds, struct error *error)
{
    struct lists lists = {0};
    if (!text_read_object(json, node, list_fields, &lists, error))
        return false;
    if (lists.count10 != lists.thresholds.count)
        return text_json_refuse(json, node, error,
                                "sinr50_db has %u entries, and sinr10_db %u: each needs %u",
                                lists.thresholds.count, lists.count10, adapt_table_count(table));
    *thresholds = lists.thresholds;
    if (adapt_thresholds_check(table, thresholds, error))
        return true;
    text_json_locate(json, node, error);
    return false;
}

bool settings_load_curves(const char *path, struct shm_params *curves, struct error *error)
{
    struct text_json json;
    if (!text_json_load(path, &json, error))
        return false;
    const cJSON *nodes[ADAPT_TABLES] = {0};
    struct text_field fields[ADAPT_TABLES + 2] = {[ADAPT_TABLES] = {"format", TEXT_NODE, .value = {0}}};
    for (enum adapt_table table = 0; table < ADAPT_TABLES; table++)
        fields[table] = (struct text_field){adapt_table_name(table), TEXT_NODE,
                                            .value = {table * sizeof(void *), sizeof(void *)}};
    bool good =
        settings_check_format(&json, error) && text_read_object(&json, json.root, fields, nodes, error);
    for (enum adapt_table table = 0; good && table < ADAPT_TABLES; table++)
        good = !nodes[table] || read_table(&json, nodes[table], table, &curves->thresholds[table], error);
    text_json_free(&json);
    return good || refuse_in(error, "%s", text_file_name(path));
}
