#include "ctl/command.h"
#include "ctl/output.h"
#include "ctl/report/grant_file.h"

struct arguments {
    const char *grant;
    uint32_t part1_bits, part2_bits;
};

static const struct text_field options[] = {
    {"pusch", TEXT_STRING, TEXT_AT(struct arguments, grant), .required = true, .value_name = "GRANT",
     .help = "a JSON file that describes the PUSCH; - for standard input"},
    {"part1-bits", TEXT_INTEGER, TEXT_AT(struct arguments, part1_bits), .max = NR_UCI_MAX_BITS,
     .required = true, .help = "the size of CSI Part 1, without CRC"},
    {"part2-bits", TEXT_INTEGER, TEXT_AT(struct arguments, part2_bits), .max = NR_UCI_MAX_BITS,
     .fallback = "0", .help = "the size of CSI Part 2, without CRC"},
    {0},
};

static void add_row(struct ctl_table *table, const struct nr_pusch *grant, const char *name, uint32_t bits,
                    uint32_t symbols)
{
    ctl_table_cell(table, "%s", name);
    ctl_table_cell(table, "%u", bits);
    ctl_table_cell(table, "%u", nr_uci_crc_bits(bits));
    ctl_table_cell(table, "%u", symbols);
    ctl_table_cell(table, "%u", symbols * grant->layers * grant->qm);
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    struct ctl_grant grant;
    if (!ctl_read_grant(arguments->grant, &grant, &call->error))
        return false;
    if (arguments->part1_bits == 0 && arguments->part2_bits > 0)
        warning(&call->warnings, "Part 2 has %u bits, but there is no Part 1", arguments->part2_bits);

    const struct nr_pusch *pusch = &grant.pusch;
    struct nr_uci_symbols symbols = nr_pusch_uci_symbols(pusch, arguments->part1_bits, arguments->part2_bits);
    struct nr_part2_capacity capacity = nr_pusch_part2_capacity(pusch, arguments->part1_bits);
    bool fits = nr_part2_fits(&capacity, arguments->part2_bits, arguments->part2_bits);
    if (call->json) {
        cJSON *object = cJSON_CreateObject();
        cJSON_AddNumberToObject(object, "q_ack", symbols.ack);
        cJSON_AddNumberToObject(object, "q_csi1", symbols.csi1);
        cJSON_AddNumberToObject(object, "q_csi2", symbols.csi2);
        cJSON_AddBoolToObject(object, "part1_starved", symbols.csi1_starved);
        cJSON_AddBoolToObject(object, "part2_fits", fits);
        return ctl_print_json(object);
    }

    struct ctl_table table = {0};
    ctl_table_head(&table, "UCI|>Bits|>CRC|>Symbols per layer|>Coded bits");
    add_row(&table, pusch, pusch->cg_uci_bits ? "HARQ-ACK and CG-UCI" : "HARQ-ACK",
            (uint32_t)pusch->harq_ack_bits + pusch->cg_uci_bits, symbols.ack);
    add_row(&table, pusch, "CSI Part 1", arguments->part1_bits, symbols.csi1);
    add_row(&table, pusch, "CSI Part 2", arguments->part2_bits, symbols.csi2);
    ctl_table_print(&table, stdout);
    if (symbols.csi1_starved)
        puts("Part 1 gets fewer symbols than its beta offset asks for.");
    if (!fits)
        puts("Part 2 does not fit: a UE would omit some of it.");
    return true;
}

const struct ctl_command ctl_command_uci_res = {
    .name = "uci-res",
    .summary = "Count the PUSCH resources of HARQ-ACK and CSI",
    .description =
        "Gives the coded symbols per layer of TS 38.212 §6.3.2.4 for payloads of the given sizes. "
        "Nothing is omitted: csictl part2 says what a UE would send.\n"
        "GRANT has prbs, start_symbol, symbols, dmrs_symbols, layers, qm, code_rate_x1024, tbs (null "
        "without UL-SCH), alpha, beta_ack, beta_csi1, beta_csi2 and harq_ack_bits. "
        "docs/omission.md has the optional members.",
    .examples = "csictl uci-res --pusch config/pusch-grant.json --part1-bits 41 --part2-bits 250",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
