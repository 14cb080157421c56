#include "ctl/output.h"
#include "ctl/report/csi_json.h"
#include "ctl/report/grant_file.h"
#include "ctl/report/members.h"
#include "ctl/report/reception.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/size.h"
#include "nr/uci/maps.h"
#include "nr/uci/omission.h"

#include <stdlib.h>

struct arguments {
    struct ctl_reception_options reception;
    const char *pusch, *pucch;
    bool fapi;
};

static const struct text_field options[] = {
    {TEXT_GROUP(struct arguments, reception, ctl_reception_fields)},
    {"pusch", TEXT_STRING, TEXT_AT(struct arguments, pusch), .value_name = "GRANT",
     .help = "a JSON file that describes the PUSCH, as for csictl uci-res"},
    {"pucch", TEXT_STRING, TEXT_AT(struct arguments, pucch), .value_name = "RESOURCE",
     .help = "or one that describes a PUCCH of format 3 or 4"},
    {"fapi", TEXT_FLAG, TEXT_AT(struct arguments, fapi),
     .help = "also give the FAPI maps from any Part 1 to the size of Part 2 on this channel"},
    {0},
};

struct answer {
    struct nr_part2_capacity capacity;
    unsigned fewest_prbs; /* on a PUSCH, for any Part 1; 0 if no grant is large enough */
    cJSON *maps;
};

static bool weigh_pusch(const char *path, struct ctl_reception *reception, struct answer *answer,
                        struct error *error)
{
    struct ctl_grant grant;
    if (!ctl_read_grant(path, &grant, error))
        return false;
    reception->payload.on_pucch = false;
    answer->capacity = nr_pusch_part2_capacity(&grant.pusch, nr_payload_part1_bits(&reception->payload));
    answer->fewest_prbs = nr_fapi_prbs_without_omission(&reception->payload, &grant.pusch, &grant.sizing);
    return true;
}

static bool weigh_pucch(const char *path, const struct ctl_reception *reception, struct answer *answer,
                        struct error *error)
{
    struct ctl_pucch pucch;
    if (!ctl_read_pucch(path, &pucch, error))
        return false;
    for (unsigned n = 0; n < reception->payload.count; n++)
        if (!reception->reports[n].layout->for_pucch)
            return refuse(error, "report %u is configured for PUSCH, and never goes on a PUCCH",
                          reception->configs[n]->id);
    uint32_t first = pucch.other_bits + nr_payload_part1_bits(&reception->payload);
    if (!nr_pucch_check_part1(&pucch.capacity, first, error))
        return false;
    answer->capacity = nr_pucch_part2_capacity(&pucch.capacity, first);
    return true;
}

static cJSON *part_json(const struct nr_fapi_table *table, const struct nr_fapi_part *part)
{
    cJSON *object = cJSON_CreateObject();
    cJSON *offsets = cJSON_AddArrayToObject(object, "param_offsets");
    cJSON *sizes = cJSON_AddArrayToObject(object, "param_sizes");
    for (unsigned i = 0; i < part->parameters; i++) {
        ctl_append_number(offsets, part->offsets[i]);
        ctl_append_number(sizes, part->bits[i]);
    }
    const struct nr_fapi_map *map = &table->maps[part->map];
    cJSON *entries = cJSON_AddArrayToObject(object, "map");
    for (uint32_t i = 0; i < map->count; i++)
        ctl_append_number(entries, table->entries[map->first + i]);
    return object;
}

static bool make_maps(const struct ctl_reception *reception, struct answer *answer, struct error *error)
{
    enum {
        MAPS = 2 * NR_FAPI_MAX_PARTS,
        ENTRIES = MAPS << NR_FAPI_MAX_INDEX_BITS
    };
    struct nr_fapi_map maps[MAPS];
    struct nr_fapi_table table = {
        .limits = {MAPS, ENTRIES, NR_FAPI_MAX_PARAMETERS, NR_FAPI_MAX_INDEX_BITS, NR_FAPI_MAX_PARTS},
        .maps = maps,
        .entries = ctl_allocate(ENTRIES * sizeof(uint16_t)),
    };
    struct nr_fapi_parts parts;
    bool made = nr_fapi_add_for_grant(&table, &reception->payload, &answer->capacity, &parts, error);
    if (made) {
        answer->maps = cJSON_CreateArray();
        for (unsigned i = 0; i < parts.count; i++)
            ctl_append(answer->maps, part_json(&table, &parts.parts[i]));
    } else if (answer->fewest_prbs > 0) {
        error_prefix(error, "no FAPI map fits (%u PRBs avoid omission)", answer->fewest_prbs);
    } else {
        error_prefix(error, "no FAPI map fits");
    }
    free(table.entries);
    return made;
}

static void print_json(const struct ctl_reception *reception, const struct answer *answer)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "part2_bits", nr_sent_bits(reception->cut, &answer->capacity));
    ctl_add_levels(object, reception);
    if (!answer->capacity.pucch)
        cJSON_AddItemToObject(object, "fewest_prbs",
                              answer->fewest_prbs ? cJSON_CreateNumber(answer->fewest_prbs)
                                                  : cJSON_CreateNull());
    if (answer->maps)
        cJSON_AddItemToObject(object, "fapi", answer->maps);
    ctl_print_json(object);
}

static void print_for_people(const struct ctl_reception *reception, const struct answer *answer)
{
    uint32_t sent = nr_sent_bits(reception->cut, &answer->capacity);
    printf("Part 2 has %u bits%s. Priority levels omitted: %u.\n", sent,
           sent > reception->cut.bits ? ", with padding" : "", reception->cut.omitted_levels);
    if (answer->fewest_prbs > 0)
        printf("The fewest PRBs that lose nothing, whatever Part 1 says: %u.\n", answer->fewest_prbs);
    else if (!answer->capacity.pucch)
        puts("No number of PRBs keeps all that these reports may hold.");
    ctl_print_levels(reception);
    for (const cJSON *part = answer->maps ? answer->maps->child : NULL; part; part = part->next) {
        puts("\nFAPI part");
        ctl_print_members(part);
    }
    cJSON_Delete(answer->maps);
}

static bool size_part2(struct ctl_call *call, struct ctl_reception *reception)
{
    const struct arguments *arguments = call->arguments;
    struct answer answer = {0};
    if (arguments->pusch ? !weigh_pusch(arguments->pusch, reception, &answer, &call->error)
                         : !weigh_pucch(arguments->pucch, reception, &answer, &call->error))
        return false;
    if (!nr_payload_read_part1(&reception->payload, reception->parts[0], reception->sizes,
                               reception->decoded))
        return ctl_reception_accepted(reception, &call->error);
    if (arguments->fapi && !make_maps(reception, &answer, &call->error))
        return false;

    reception->cut = nr_omit(reception->sizes, reception->payload.count, &answer.capacity);
    (call->json ? print_json : print_for_people)(reception, &answer);
    return true;
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    if (!arguments->pusch == !arguments->pucch)
        return ctl_misuse(call, "give either --pusch or --pucch");
    struct ctl_reception *reception = ctl_reception_open(call, &arguments->reception);
    if (!reception)
        return false;
    bool done = size_part2(call, reception);
    ctl_reception_close(reception);
    return done;
}

const struct ctl_command ctl_command_part2 = {
    .name = "part2",
    .summary = "Say how much of CSI Part 2 a UE sends",
    .description =
        "Sizes Part 2 from the bits of Part 1, and omits priority levels as the UE does until the rest "
        "fits the channel (TS 38.214 §5.2.3, §5.2.4). For a PUSCH it also gives the fewest PRBs at "
        "which nothing is lost.\n"
        "RESOURCE has format, prbs, symbols and max_code_rate. docs/omission.md has all members of "
        "both files.",
    .examples = "csictl part2 config/ue/32-port.json --report 2 --pusch config/pusch-grant.json --part1 "
                "011100000000000000000000000000000000000000100111",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
