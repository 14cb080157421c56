#include "ctl/output.h"
#include "ctl/report/csi_json.h"
#include "ctl/report/members.h"
#include "ctl/report/picture.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "text/digits.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum channel {
    CHANNEL_CONFIGURED,
    CHANNEL_PUCCH,
    CHANNEL_PUSCH
};

struct arguments {
    struct ctl_reception_options reception;
    const char *part2;
    enum channel channel;
    struct ctl_csi_style style;
    const char *svg;
};

#define AT(member) TEXT_AT(struct arguments, member)

static const struct text_field options[] = {
    {TEXT_GROUP(struct arguments, reception, ctl_reception_fields)},
    {"part2", TEXT_STRING, AT(part2), .value_name = "BITS",
     .help = "Part 2; its length tells what was omitted"},
    {"channel", TEXT_CHOICE, AT(channel), TEXT_CHOICES("configured", "pucch", "pusch"),
     .fallback = "configured", .help = "what carried the bits; only a PUCCH pads a part to three bits"},
    {"precoder", TEXT_FLAG, AT(style.precoder), .help = "also give the precoding matrices"},
    {"fixed-point", TEXT_FLAG, AT(style.fixed_point),
     .help = "give them as 16-bit integers, in which 1 is 32768"},
    {"fill", TEXT_FLAG, AT(style.fill), .help = "give them with an omitted subband taking its neighbour's"},
    {"interval", TEXT_INTEGER, AT(style.interval), .max = 7, .fallback = "0",
     .help = "the slot interval of a predicted PMI, for the precoder and the picture"},
    {"svg", TEXT_STRING, AT(svg), .value_name = "FILE", .help = "draw the beam patterns and the subband CQI"},
    {0},
};

static void add_report(cJSON *object, const struct ctl_reception *reception, unsigned n,
                       const struct ctl_csi_style *style)
{
    const struct nr_decoded *decoded = &reception->decoded[n];
    if (decoded->verdict == NR_REFUSED) {
        cJSON_AddStringToObject(object, "refused", decoded->error.text);
        return;
    }
    ctl_add_csi(object, reception->reports[n].layout, &decoded->csi, style);
    if (decoded->verdict == NR_INCOMPLETE)
        cJSON_AddTrueToObject(object, "stranded");
}

static void print_json(const struct ctl_reception *reception, const struct ctl_csi_style *style)
{
    cJSON *object = cJSON_CreateObject();
    cJSON *reports = cJSON_AddArrayToObject(object, "reports");
    for (unsigned n = 0; n < reception->payload.count; n++) {
        cJSON *report = ctl_append(reports, cJSON_CreateObject());
        cJSON_AddNumberToObject(report, "id", reception->configs[n]->id);
        add_report(report, reception, n, style);
    }
    ctl_add_levels(object, reception);
    ctl_print_json(object);
}

static int by_position(const void *first, const void *second)
{
    const struct nr_traced_field *a = first, *b = second;
    return a->part != b->part ? a->part - b->part : (a->at > b->at) - (a->at < b->at);
}

static void add_owner_cell(struct ctl_table *table, const struct ctl_reception *reception,
                           const struct nr_traced_field *field)
{
    const struct nr_layout *layout = reception->reports[field->report].layout;
    const struct nr_csi *csi = &reception->decoded[field->report].csi;
    unsigned id = reception->configs[field->report]->id;
    if (nr_layout_has_sub_configs(layout))
        ctl_table_cell(table, "%u, sub-configuration %u", id,
                       layout->sub_reports[csi->sub_reports[field->sub_report].index].id);
    else if (nr_layout_is_ncjt(layout))
        ctl_table_cell(table, "%u, hypothesis %u", id, field->sub_report);
    else
        ctl_table_cell(table, "%u", id);
}

static void add_field_row(struct ctl_table *table, const struct ctl_reception *reception,
                          const struct nr_traced_field *field)
{
    if (field->width == 1)
        ctl_table_cell(table, "%u", field->at);
    else
        ctl_table_cell(table, "%u-%u", field->at, field->at + field->width - 1);
    char *digits = ctl_allocate(field->width + 1);
    ctl_table_cell(table, "%s",
                   text_format_bits(reception->octets[field->part - 1], field->at, field->width, digits));
    free(digits);
    add_owner_cell(table, reception, field);
    if (field->index == NR_NO_INDEX)
        ctl_table_cell(table, "%s", field->name);
    else
        ctl_table_cell(table, "%s [%d]", field->name, field->index);
    ctl_table_cell(table, "%" PRIu64, field->value);
}

static void print_fields(struct ctl_reception *reception)
{
    if (reception->field_count > 0)
        qsort(reception->fields, reception->field_count, sizeof *reception->fields, by_position);
    for (size_t i = 0; i < reception->field_count;) {
        unsigned part = reception->fields[i].part;
        printf("\nPart %u, %u bits\n", part, reception->parts[part - 1].count);
        struct ctl_table table = {0};
        ctl_table_head(&table, ">Position|Bits|Report|Field|>Value");
        for (; i < reception->field_count && reception->fields[i].part == part; i++)
            add_field_row(&table, reception, &reception->fields[i]);
        ctl_table_print(&table, stdout);
    }
}

static void print_for_people(struct ctl_reception *reception, const struct ctl_csi_style *style)
{
    for (unsigned n = 0; n < reception->payload.count; n++) {
        const struct nr_report_config *config = reception->configs[n];
        printf("Report %u: %s, %s\n", config->id, ctl_report_name(reception->reports[n].layout),
               nr_reporting_name(config->type));
        cJSON *members = cJSON_CreateObject();
        add_report(members, reception, n, style);
        ctl_print_members(members);
        cJSON_Delete(members);
    }
    print_fields(reception);
    ctl_print_levels(reception);
}

static bool check_options(const struct arguments *arguments, const struct ctl_reception *reception,
                          struct error *error)
{
    bool predicts = arguments->style.interval == 0;
    for (unsigned n = 0; n < reception->payload.count; n++) {
        const struct nr_layout *layout = reception->reports[n].layout;
        unsigned id = reception->configs[n]->id;
        if (arguments->channel == CHANNEL_PUCCH && !layout->for_pucch)
            return refuse(error, "report %u is configured for PUSCH, and never goes on a PUCCH", id);
        if (!nr_layout_is_type2(layout) || layout->type2.n4 == 1)
            continue;
        if (arguments->style.interval >= layout->type2.n4)
            return refuse(error, "report %u predicts slot intervals 0 to %u, not %u", id,
                          layout->type2.n4 - 1U, arguments->style.interval);
        predicts = true;
    }
    return predicts || refuse(error, "--interval is %u, but no report predicts more than one slot interval",
                              arguments->style.interval);
}

static bool draws_on_output(const struct arguments *arguments)
{
    return arguments->svg && strcmp(arguments->svg, "-") == 0;
}

static bool decode(struct ctl_call *call, struct ctl_reception *reception)
{
    const struct arguments *arguments = call->arguments;
    if (!check_options(arguments, reception, &call->error) ||
        !ctl_reception_parse(reception, 2, arguments->part2 ? arguments->part2 : "", &call->error))
        return false;
    if (arguments->channel == CHANNEL_PUSCH)
        reception->payload.on_pucch = false;

    /* The verdicts are read below: the reports beside a refused one are still worth showing. */
    (void)nr_payload_read_part1(&reception->payload, reception->parts[0], reception->sizes,
                                reception->decoded);
    (void)nr_payload_read_part2(&reception->payload, reception->parts[1], reception->sizes,
                                reception->decoded, &reception->cut);

    struct ctl_csi_style style = arguments->style;
    style.precoder |= style.fixed_point || style.fill;
    bool accepted = ctl_reception_accepted(reception, &call->error);
    if (accepted && arguments->svg &&
        !ctl_draw_reception(arguments->svg, reception, style.interval, &call->error))
        return false;
    if (call->json)
        print_json(reception, &style);
    else if (!draws_on_output(arguments) && (accepted || reception->field_count > 0))
        print_for_people(reception, &style);
    return accepted;
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    if (call->json && draws_on_output(arguments))
        return ctl_misuse(call, "--json and --svg - cannot both use standard output");
    struct ctl_reception *reception = ctl_reception_open(call, &arguments->reception);
    if (!reception)
        return false;
    bool done = decode(call, reception);
    ctl_reception_close(reception);
    return done;
}

const struct ctl_command ctl_command_decode = {
    .name = "decode",
    .summary = "Decode the bits of CSI reports",
    .description =
        "Shows each report, which bits became which field, and the priority levels of Part 2 with the "
        "cut among them. A dash stands for what was omitted.\n"
        "A wrong length, or a value that does not exist or is barred, refuses a report, and the exit "
        "status is 1. The other reports of the payload are still shown; one is \"stranded\" if some "
        "of it lies behind a refused report of unknown size.",
    .examples =
        "csictl decode config/ue/4-port.json --report 0 --part1 11010111100\n"
        "csictl decode config/ue/4-port.json --report 0 --part1 11010111100 --precoder --svg beams.svg",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
