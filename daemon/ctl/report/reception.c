#include "ctl/report/reception.h"

#include "base/macros.h"
#include "ctl/output.h"
#include "text/digits.h"

#include <stdlib.h>
#include <string.h>

static bool parse_sub_choice(const char *text, void *value, struct error *error)
{
    struct ctl_sub_choice *choice = value;
    const char *at = text;
    unsigned number = 0;
    bool good = text_read_decimal(&at, NR_REPORT_IDS, &number) && *at == ':';
    *choice = (struct ctl_sub_choice){.report_id = (uint8_t)number};
    while (good && *at != '\0') {
        at++;
        good = text_read_decimal(&at, NR_SUB_CONFIG_IDS, &number) && (*at == ',' || *at == '\0');
        if (good)
            choice->sub_mask = (uint8_t)(choice->sub_mask | 1U << number);
    }
    return good ||
           refuse(error, "\"%.40s\" is not a report id and sub-configuration ids of 0 to 7, as in 4:0,2",
                  text);
}

#define AT(member) TEXT_AT(struct ctl_reception_options, member)
#define LIST(array, counter) TEXT_LIST(struct ctl_reception_options, array, counter)

const struct text_field ctl_reception_fields[] = {
    {TEXT_GROUP(struct ctl_reception_options, load, ctl_load_fields)},
    {"report", TEXT_INTEGER, LIST(ids, id_count), .max = NR_REPORT_IDS - 1, .required = true,
     .value_name = "ID", .help = "a reportConfigId, once for each report in the payload, in any order"},
    {"trigger-state", TEXT_INTEGER, AT(trigger_state), .min = 1, .max = NR_MAX_TRIGGER_STATES,
     .help = "the position of the trigger state that asked for the aperiodic reports; without it, each takes "
             "the first that names it"},
    {"sub-configs", TEXT_CUSTOM, LIST(subs, sub_count), .parse = parse_sub_choice, .value_name = "ID:SUBS",
     .help = "the sub-configurations that a report sent, as in 4:0,2; without it, those of its trigger "
             "state, or all"},
    {"part1", TEXT_STRING, AT(part1), .required = true, .value_name = "BITS",
     .help = "Part 1, or the only part: 0 and 1 in transmission order, without CRC, HARQ-ACK or SR"},
    {0},
};

static bool find_entry(const struct nr_meas *meas, unsigned state, unsigned id,
                       const struct nr_associated_report **entry, struct error *error)
{
    *entry = nr_meas_first_associated(meas, id);
    if (state == 0)
        return true;
    if (state > meas->shared->trigger_count)
        return refuse(error, "trigger state %u does not exist: there are %u", state,
                      meas->shared->trigger_count);
    const struct nr_trigger_state *trigger = &meas->shared->triggers[state - 1];
    for (*entry = trigger->associated; *entry < trigger->associated + trigger->count; ++*entry)
        if ((*entry)->report->id == id)
            return true;
    return refuse(error, "trigger state %u does not name it", state);
}

static uint8_t first_sp_sub_mask(const struct nr_meas *meas, unsigned id)
{
    for (unsigned i = 0; i < meas->shared->sp_trigger_count; i++)
        if (meas->shared->sp_triggers[i].report && meas->shared->sp_triggers[i].report->id == id)
            return meas->shared->sp_triggers[i].sub_mask;
    return 0;
}

static bool resolve(const struct nr_meas *meas, const struct nr_report_config *config,
                    const struct ctl_reception_options *options, struct nr_payload_report *report,
                    struct error *error)
{
    const struct nr_associated_report *entry = NULL;
    if (config->type == NR_REPORTING_APERIODIC &&
        !find_entry(meas, options->trigger_state, config->id, &entry, error))
        return false;
    report->layout = (entry ? entry->measurement : config->measurement)->layout;
    report->sub_mask = entry ? entry->sub_mask : first_sp_sub_mask(meas, config->id);
    if (!report->layout)
        return refuse(error, "its reportQuantity is none, so it has no bits");

    for (size_t i = 0; i < options->sub_count; i++)
        if (options->subs[i].report_id == config->id)
            report->sub_mask = options->subs[i].sub_mask;
    unsigned unknown = report->sub_mask & ~(unsigned)config->sub_mask;
    return unknown == 0 || refuse(error, "it has no sub-configuration %d", __builtin_ctz(unknown));
}

/* Keeps the list in priority order. */
static bool add_config(struct ctl_reception *reception, unsigned id, struct error *error)
{
    const struct nr_report_config *config = nr_meas_report(reception->loaded.meas, id);
    const struct nr_disabled_report *disabled = nr_meas_disabled(reception->loaded.meas, id);
    if (disabled)
        return refuse(error, "report %u is disabled, so its bits have no meaning: %s", id, disabled->cause);
    if (!config)
        return refuse(error, "report %u is not in the configuration; csictl check lists those that are", id);
    unsigned at = reception->payload.count++;
    for (; at > 0 && reception->configs[at - 1]->priority > config->priority; at--)
        reception->configs[at] = reception->configs[at - 1];
    reception->configs[at] = config;
    return true;
}

static bool find_reports(struct ctl_call *call, const struct ctl_reception_options *options,
                         struct ctl_reception *reception)
{
    uint64_t named = 0;
    for (size_t i = 0; i < options->id_count; i++) {
        if (named >> options->ids[i] & 1)
            return ctl_misuse(call, "--report %u is given twice", options->ids[i]);
        named |= UINT64_C(1) << options->ids[i];
        if (!add_config(reception, options->ids[i], &call->error))
            return false;
    }
    for (size_t i = 0; i < options->sub_count; i++)
        if (!(named >> options->subs[i].report_id & 1))
            return ctl_misuse(call, "--sub-configs names report %u, but no --report does",
                              options->subs[i].report_id);

    /* Aperiodic reports have the highest priority. */
    if (options->trigger_state && reception->configs[0]->type != NR_REPORTING_APERIODIC)
        return ctl_misuse(call, "--trigger-state is given, but no --report is aperiodic");

    reception->payload.on_pucch = true;
    for (unsigned n = 0; n < reception->payload.count; n++) {
        const struct nr_report_config *config = reception->configs[n];
        if (!resolve(reception->loaded.meas, config, options, &reception->reports[n], &call->error))
            return refuse_in(&call->error, "report %u", config->id);
        reception->payload.on_pucch &= reception->reports[n].layout->for_pucch;
    }
    return true;
}

static void keep_field(void *context, const struct nr_traced_field *field)
{
    struct ctl_reception *reception = context;
    reception->fields = ctl_reallocate(reception->fields, (reception->field_count + 1) * sizeof *field);
    reception->fields[reception->field_count++] = *field;
}

struct ctl_reception *ctl_reception_open(struct ctl_call *call, const struct ctl_reception_options *options)
{
    struct ctl_reception *reception = ctl_allocate(sizeof *reception);
    if (!ctl_load(call, &options->load, &reception->loaded)) {
        free(reception);
        return NULL;
    }
    reception->trace = (struct nr_trace){keep_field, reception};
    reception->payload = (struct nr_payload){.reports = reception->reports, .trace = &reception->trace};
    if (find_reports(call, options, reception) &&
        ctl_reception_parse(reception, 1, options->part1, &call->error))
        return reception;
    ctl_reception_close(reception);
    return NULL;
}

void ctl_reception_close(struct ctl_reception *reception)
{
    ctl_unload(&reception->loaded);
    free(reception->fields);
    free(reception);
}

bool ctl_reception_parse(struct ctl_reception *reception, unsigned part, const char *text,
                         struct error *error)
{
    size_t count;
    if (!text_parse_bits(text, reception->octets[part - 1], NR_UCI_MAX_BITS, &count, error))
        return refuse_in(error, "--part%u", part);
    reception->parts[part - 1] = (struct bits){reception->octets[part - 1], (uint32_t)count};
    return true;
}

bool ctl_reception_accepted(const struct ctl_reception *reception, struct error *error)
{
    for (unsigned n = 0; n < reception->payload.count; n++)
        if (reception->decoded[n].verdict == NR_REFUSED)
            return refuse(error, "report %u: %s", reception->configs[n]->id,
                          reception->decoded[n].error.text);
    return true;
}

/* One level of TS 38.214 Table 5.2.3-1. */
struct level {
    uint32_t bits, sent_bits;
    char content[64];
};

/* Levels run from 0 to twice the number of reports. */
static struct level level_of(const struct ctl_reception *reception, unsigned level)
{
    unsigned count = reception->payload.count;
    struct level result = {.bits = nr_part2_level_bits(reception->sizes, count, level)};
    uint32_t left = reception->cut.bits;
    for (unsigned above = 0; above < level; above++)
        left -= MIN(left, nr_part2_level_bits(reception->sizes, count, above));
    result.sent_bits = MIN(left, result.bits);

    if (level == 0 && count > 1) {
        snprintf(result.content, sizeof result.content, "every report, wideband or Group 0");
        return result;
    }
    static const char *const names[2][NR_PART2_GROUPS] = {
        {"wideband", "even subbands", "odd subbands"},
        {"Group 0", "Group 1", "Group 2"},
    };
    unsigned n = level == 0 ? 0 : (level - 1) / 2;
    const struct nr_layout *layout = reception->reports[n].layout;
    bool groups = nr_layout_is_type2(layout) && nr_type2_has_groups(layout->type2.kind);
    snprintf(result.content, sizeof result.content, "report %u, %s", reception->configs[n]->id,
             names[groups][level - 2 * n]);
    return result;
}

void ctl_add_levels(cJSON *object, const struct ctl_reception *reception)
{
    cJSON_AddNumberToObject(object, "omitted_levels", reception->cut.omitted_levels);
    cJSON *levels = cJSON_AddArrayToObject(object, "levels");
    for (unsigned priority = 0; priority <= 2 * reception->payload.count; priority++) {
        struct level level = level_of(reception, priority);
        if (level.bits == 0)
            continue;
        cJSON *item = ctl_append(levels, cJSON_CreateObject());
        cJSON_AddNumberToObject(item, "priority", priority);
        cJSON_AddNumberToObject(item, "bits", level.bits);
        cJSON_AddNumberToObject(item, "sent_bits", level.sent_bits);
    }
}

static void add_cut_row(struct ctl_table *table, uint32_t bits)
{
    ctl_table_cell(table, "--------");
    ctl_table_cell(table, "cut after %u bits", bits);
    ctl_table_cell(table, "----");
    ctl_table_cell(table, "-------");
}

void ctl_print_levels(const struct ctl_reception *reception)
{
    if (reception->cut.bits == 0 && reception->cut.omitted_levels == 0)
        return;
    struct ctl_table table = {0};
    ctl_table_head(&table, ">Priority|Content|>Bits|Sent");
    bool cut_shown = false;
    for (unsigned priority = 0; priority <= 2 * reception->payload.count; priority++) {
        struct level level = level_of(reception, priority);
        if (level.bits == 0)
            continue;
        if (level.sent_bits == 0 && !cut_shown) {
            add_cut_row(&table, reception->cut.bits);
            cut_shown = true;
        }
        ctl_table_cell(&table, "%u", priority);
        ctl_table_cell(&table, "%s", level.content);
        ctl_table_cell(&table, "%u", level.bits);
        if (level.sent_bits == 0 || level.sent_bits == level.bits)
            ctl_table_cell(&table, "%s", level.sent_bits ? "all" : "omitted");
        else
            ctl_table_cell(&table, "the first %u", level.sent_bits);
    }
    if (reception->cut.omitted_levels > 0 && !cut_shown)
        add_cut_row(&table, reception->cut.bits);
    puts("\nPriority levels of Part 2");
    ctl_table_print(&table, stdout);
}
