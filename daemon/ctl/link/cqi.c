/* csictl cqi: a row of a CQI table, and the transport block that it stands for. */
#include "nr/mcs/cqi.h"
#include "ctl/command.h"
#include "ctl/link/modcod.h"
#include "ctl/output.h"

struct arguments {
    enum nr_cqi_table table;
    unsigned index;
    enum nr_mcs_table mcs_table;
    bool mcs_table_given;
    struct nr_reference_resource resource;
};

static const struct text_field options[] = {
    {"table", TEXT_CHOICE, TEXT_AT(struct arguments, table), .choices = nr_cqi_table_names,
     .fallback = "table1", .help = "the report's cqi-Table"},
    {"index", TEXT_INTEGER, TEXT_AT(struct arguments, index), .max = NR_CQI_INDICES - 1, .required = true,
     .help = "the CQI"},
    {"prbs", TEXT_INTEGER, TEXT_AT(struct arguments, resource.prbs), .min = 1, .max = 275, .fallback = "273",
     .help = "PRBs of the band that the CQI is for"},
    {"dmrs-symbols", TEXT_INTEGER, TEXT_AT(struct arguments, resource.dmrs_symbols), .min = 1, .max = 4,
     .fallback = "2", .help = "front-loaded and additional DM-RS symbols"},
    {"layers", TEXT_INTEGER, TEXT_AT(struct arguments, resource.layers), .min = 1, .max = 4, .fallback = "1",
     .help = "layers of the codeword"},
    {"mcs-table", TEXT_CHOICE, TEXT_AT(struct arguments, mcs_table),
     TEXT_GIVEN(struct arguments, mcs_table_given), .choices = nr_mcs_table_names,
     .help = "the table that signals the block, if not the CQI table's counterpart"},
    {0},
};

static cJSON *block_json(const struct arguments *arguments, const struct nr_cqi_meaning *meaning)
{
    cJSON *block = cJSON_CreateObject();
    cJSON_AddNumberToObject(block, "prbs", arguments->resource.prbs);
    cJSON_AddNumberToObject(block, "dmrs_symbols", arguments->resource.dmrs_symbols);
    cJSON_AddNumberToObject(block, "layers", arguments->resource.layers);
    cJSON_AddStringToObject(block, "mcs_table", nr_mcs_table_names[arguments->mcs_table]);
    cJSON_AddNumberToObject(block, "mcs", meaning->mcs);
    cJSON_AddNumberToObject(block, "tbs", meaning->tbs);
    cJSON_AddNumberToObject(block, "effective_code_rate", meaning->code_rate);
    return block;
}

static bool print_json(const struct arguments *arguments, const struct nr_cqi_meaning *meaning)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "table", nr_cqi_table_names[arguments->table]);
    cJSON_AddNumberToObject(json, "index", arguments->index);
    cJSON_AddBoolToObject(json, "out_of_range", arguments->index == 0);
    ctl_add_modcod(json, nr_cqi(arguments->table, arguments->index));
    cJSON_AddNumberToObject(json, "bler_target", nr_cqi_bler_target(arguments->table));
    cJSON_AddItemToObject(json, "reference",
                          arguments->index ? block_json(arguments, meaning) : cJSON_CreateNull());
    return ctl_print_json(json);
}

static bool run(struct ctl_call *call)
{
    struct arguments arguments = *(const struct arguments *)call->arguments;
    if (!arguments.mcs_table_given)
        arguments.mcs_table = nr_cqi_mcs_table(arguments.table);
    struct nr_cqi_meaning meaning = {0};
    if (arguments.index > 0 && !nr_cqi_meaning(arguments.table, arguments.index, arguments.mcs_table,
                                               &arguments.resource, &meaning, &call->error))
        return false;
    if (call->json)
        return print_json(&arguments, &meaning);

    printf("CQI %u of %s: ", arguments.index, nr_cqi_table_names[arguments.table]);
    if (arguments.index == 0) {
        printf("out of range\nNo block of this table would arrive with a BLER of at most %g.\n",
               nr_cqi_bler_target(arguments.table));
        return true;
    }
    ctl_print_modcod(nr_cqi(arguments.table, arguments.index));
    printf("Reference resource: PRBs %u, symbols 12 (DM-RS in %u), layers %u\n", arguments.resource.prbs,
           arguments.resource.dmrs_symbols, arguments.resource.layers);
    printf("Closest block:      %u bits (MCS %u of %s), effective code rate %.1f/1024\n", meaning.tbs,
           meaning.mcs, nr_mcs_table_names[arguments.mcs_table], 1024 * meaning.code_rate);
    printf("The UE would receive it with a BLER of at most %g.\n", nr_cqi_bler_target(arguments.table));
    return true;
}

const struct ctl_command ctl_command_cqi = {
    .name = "cqi",
    .summary = "Show what a CQI means",
    .description =
        "Prints the modulation and code rate of a CQI, and the transport block on the CSI reference "
        "resource whose effective code rate is closest to it (TS 38.214 §5.2.2.1, §5.2.2.5).",
    .examples = "csictl cqi --table table2 --index 12\ncsictl cqi --index 9 --prbs 52 --layers 2 --json",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
