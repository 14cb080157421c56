/* csictl tbs: the size of a PDSCH's transport block. */
#include "nr/mcs/tbs.h"
#include "ctl/command.h"
#include "ctl/link/modcod.h"
#include "ctl/output.h"

struct arguments {
    enum nr_mcs_table table;
    unsigned mcs;
    unsigned layers;
    struct nr_allocation allocation;
};

static const struct text_field options[] = {
    {"mcs-table", TEXT_CHOICE, TEXT_AT(struct arguments, table), .choices = nr_mcs_table_names,
     .fallback = "qam64", .help = "the PDSCH's MCS table"},
    {"mcs", TEXT_INTEGER, TEXT_AT(struct arguments, mcs), .max = NR_MCS_INDICES - 1, .required = true,
     .help = "the MCS index"},
    {"layers", TEXT_INTEGER, TEXT_AT(struct arguments, layers), .min = 1, .max = 4, .fallback = "1",
     .help = "layers of the codeword"},
    {"prbs", TEXT_INTEGER, TEXT_AT(struct arguments, allocation.prbs), .min = 1, .max = 275, .required = true,
     .help = "PRBs allocated"},
    {"symbols", TEXT_INTEGER, TEXT_AT(struct arguments, allocation.symbols), .min = 1, .max = 14,
     .fallback = "12", .help = "symbols allocated"},
    {"dmrs-res", TEXT_INTEGER, TEXT_AT(struct arguments, allocation.dmrs_res), .max = 167, .fallback = "12",
     .help = "elements per PRB that DM-RS takes, with the CDM groups that carry no data"},
    {"overhead", TEXT_INTEGER, TEXT_AT(struct arguments, allocation.overhead), .max = 18, .fallback = "0",
     .help = "xOverhead, a multiple of 6"},
    {0},
};

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    const char *table = nr_mcs_table_names[arguments->table];
    if (arguments->mcs >= nr_mcs_count(arguments->table))
        return refuse(&call->error, "MCS %u of %s is reserved for retransmissions: only 0 to %u give a size",
                      arguments->mcs, table, nr_mcs_count(arguments->table) - 1);
    if (!nr_allocation_check(&arguments->allocation, &call->error))
        return false;
    struct nr_modcod modcod = nr_mcs(arguments->table, arguments->mcs);
    uint32_t tbs = nr_tbs(modcod, &arguments->allocation, arguments->layers);
    if (call->json) {
        cJSON *json = cJSON_CreateObject();
        ctl_add_modcod(json, modcod);
        cJSON_AddNumberToObject(json, "tbs", tbs);
        return ctl_print_json(json);
    }
    printf("MCS %u of %s: ", arguments->mcs, table);
    ctl_print_modcod(modcod);
    printf("Transport block: %u bits (%u bytes)\n", tbs, tbs / 8);
    return true;
}

const struct ctl_command ctl_command_tbs = {
    .name = "tbs",
    .summary = "Compute a transport block size",
    .description = "Prints the modulation, code rate and transport block size of one PDSCH codeword "
                   "(TS 38.214 §5.1.3).",
    .examples = "csictl tbs --mcs-table qam256 --mcs 27 --layers 4 --prbs 273",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
