/* csictl precoder and csictl phy-tables. */
#include "base/macros.h"
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"
#include "ctl/output.h"

#include <inttypes.h>

struct arguments {
    struct ctl_ue_name ue;
    struct ctl_optional cell, subband, entry;
    struct ctl_slot_name slot;
    uint32_t rank, matrix;
    bool has_slot, second;
};

static const struct text_field precoder_options[] = {
    {CTL_UE_ARGUMENT(struct arguments, ue)},
    {CTL_CELL_OPTION(struct arguments, cell), .help = "the serving cell; by default the primary"},
    {"rank", TEXT_INTEGER, TEXT_AT(struct arguments, rank), .min = 1, .max = 8,
     .help = "by default that of the last PMI"},
    {"subband", TEXT_INTEGER, TEXT_AT(struct arguments, subband.value),
     TEXT_GIVEN(struct arguments, subband.given), .max = 63,
     .help = "print only this one of the report's subbands; JSON has them all"},
    {CTL_SLOT_OPTION("slot", struct arguments, slot), TEXT_GIVEN(struct arguments, has_slot),
     .help = "for a predicted PMI, the slot of transmission; by default the latest"},
    {"entry", TEXT_INTEGER, TEXT_AT(struct arguments, entry.value), TEXT_GIVEN(struct arguments, entry.given),
     .max = 255, .help = "a hypothesis or sub-configuration, by its position in the report"},
    {"second", TEXT_FLAG, TEXT_AT(struct arguments, second), .help = "the second resource of an NCJT pair"},
    {0},
};

static const struct text_field tables_options[] = {
    {CTL_CELL_OPTION(struct arguments, cell), .help = "the cell; by default the daemon's only one"},
    {"matrix", TEXT_INTEGER, TEXT_AT(struct arguments, matrix), .min = 1, .max = UINT32_MAX,
     .value_name = "INDEX", .help = "print only this matrix, with its weights"},
    {0},
};

/* Number `at` of the parts, real and imaginary by turns. */
typedef double part_reader(const void *weights, size_t at);

static double float_part(const void *weights, size_t at)
{
    return ((const float *)weights)[at];
}

static double fixed_part(const void *weights, size_t at)
{
    const uint8_t *octets = (const uint8_t *)weights + 2 * at;
    return (int16_t)(octets[0] | octets[1] << 8) / 32768.0;
}

static void print_matrix(part_reader *part, const void *weights, uint32_t ports, uint32_t layers)
{
    fputs("  Port", stdout);
    for (uint32_t layer = 0; layer < layers; layer++)
        printf("%17s", ctl_word("Layer %u", layer).text);
    for (size_t port = 0, at = 0; port < ports; port++) {
        printf("\n%6zu", port);
        for (uint32_t layer = 0; layer < layers; layer++, at += 2)
            printf("  %+.4f%+.4fj", part(weights, at), part(weights, at + 1));
    }
    putchar('\n');
}

static bool print_precoder(struct ctl_call *call, const Csid__V1__Precoder *precoder)
{
    const struct arguments *arguments = call->arguments;
    size_t size = 2 * (size_t)precoder->ports * precoder->layers;
    size_t count = size ? MIN(MIN(precoder->n_subbands, 64), precoder->n_weights / size) : 0;
    if (arguments->subband.given && arguments->subband.value >= count)
        return refuse(&call->error, "there is no subband %u: the precoder has %zu", arguments->subband.value,
                      count);
    printf("UE %" PRIu64 " on cell %u: %u ports, rank %u, from report %u, measured in slot %s\n",
           precoder->ue, precoder->cell, precoder->ports, precoder->layers, precoder->report,
           ctl_time_word(precoder->measured).text);
    for (size_t s = 0; s < count; s++) {
        if (arguments->subband.given && s != arguments->subband.value)
            continue;
        printf("\n%s, common resource blocks %s%s\n",
               count == 1 ? "Wideband" : ctl_word("Subband %zu", s).text,
               ctl_band_word(precoder->subbands[s]).text,
               precoder->filled >> s & 1 ? " (omitted by the UE: this is a neighbour's)" : "");
        print_matrix(float_part, precoder->weights + s * size, precoder->ports, precoder->layers);
    }
    return true;
}

static bool show_precoder(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    const Csid__V1__UeStatus *ue = ctl_find_ue(daemon, arguments->ue);
    const Csid__V1__ServingStatus *serving = ue ? ctl_find_serving(daemon, ue, arguments->cell) : NULL;
    Csid__V1__Time time;
    if (!serving || (arguments->has_slot && !ctl_find_slot(daemon, serving->cell, arguments->slot, &time)))
        return false;
    Csid__V1__PrecoderRequest request = CSID__V1__PRECODER_REQUEST__INIT;
    CTL_SET(&request, ue, ue->ue->id);
    CTL_SET(&request, cell, serving->cell);
    CTL_SET(&request, resource, arguments->second);
    if (arguments->rank)
        CTL_SET(&request, rank, arguments->rank);
    if (arguments->entry.given)
        CTL_SET(&request, entry, arguments->entry.value);
    request.at = arguments->has_slot ? &time : NULL;
    const Csid__V1__Precoder *precoder = CTL_ASK(daemon, PRECODER, &request, precoder);
    return precoder &&
           (daemon->call->json ? ctl_print_message(precoder) : print_precoder(daemon->call, precoder));
}

static bool show_matrix(struct ctl_call *call, const Csid__V1__PhyTables *page, uint32_t index)
{
    const Csid__V1__Matrix *matrix = page->n_matrices ? page->matrices[0] : NULL;
    if (!matrix || matrix->index != index ||
        matrix->fixed_weights.len / 4 < (size_t)matrix->ports * matrix->layers)
        return refuse(&call->error, "there is no matrix %u: the cell has %u", index, page->matrix_count);
    if (call->json)
        return ctl_print_message(matrix);
    print_matrix(fixed_part, matrix->fixed_weights.data, matrix->ports, matrix->layers);
    return true;
}

static void print_maps(const Csid__V1__PhyTables *tables)
{
    printf("Part 1 to Part 2 maps: %zu\n", tables->n_maps);
    struct ctl_table table = {0};
    if (tables->n_maps)
        ctl_table_head(&table, "|>Map|Bits of its parameters|>Entries|Bits of Part 2");
    for (size_t i = 0; i < tables->n_maps; i++) {
        const Csid__V1__SizeMap *map = tables->maps[i];
        ctl_table_cell(&table, "%s", "");
        ctl_table_cell(&table, "%zu", i);
        ctl_table_cell(&table, "%s", ctl_list_word(map->parameter_bits, map->n_parameter_bits, ", ").text);
        ctl_table_cell(&table, "%zu", map->n_entries);
        ctl_table_cell(&table, "%s%s", ctl_list_word(map->entries, MIN(map->n_entries, 8), " ").text,
                       map->n_entries > 8 ? " ..." : "");
    }
    ctl_table_print(&table, stdout);
}

/* One line for each run of matrices of one shape. */
static void print_shapes(Csid__V1__Matrix *const *matrices, size_t count)
{
    printf("Precoding matrices: %zu\n", count);
    for (size_t first = 0, next = 0; first < count; first = next) {
        while (next < count && matrices[next]->ports == matrices[first]->ports &&
               matrices[next]->layers == matrices[first]->layers)
            next++;
        printf("  %5u to %5u: %u ports, rank %u\n", matrices[first]->index, matrices[next - 1]->index,
               matrices[first]->ports, matrices[first]->layers);
    }
}

/* Adds the later pages to the first. */
static bool fetch_rest(struct ctl_daemon *daemon, Csid__V1__PhyTablesRequest *request,
                       Csid__V1__PhyTables *tables)
{
    Csid__V1__Matrix **all = wire_alloc(&daemon->arena, tables->matrix_count * sizeof(void *));
    if (!all)
        return refuse(&daemon->call->error, "%u matrices are too many to hold", tables->matrix_count);
    uint32_t count = 0;
    for (const Csid__V1__PhyTables *page = tables;;) {
        for (size_t i = 0; i < page->n_matrices && count < tables->matrix_count; i++)
            all[count++] = page->matrices[i];
        if (count == tables->matrix_count || page->n_matrices == 0)
            break;
        CTL_SET(request, first_matrix, count + 1);
        page = CTL_ASK(daemon, PHY_TABLES, request, phy_tables);
        if (!page)
            return false;
    }
    tables->matrices = all;
    tables->n_matrices = count;
    return true;
}

static bool show_tables(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    const Csid__V1__CellStatus *cell = ctl_find_cell(daemon, arguments->cell);
    if (!cell)
        return false;
    Csid__V1__PhyTablesRequest request = CSID__V1__PHY_TABLES_REQUEST__INIT;
    CTL_SET(&request, cell, cell->cell->id);
    CTL_SET(&request, first_matrix, MAX(arguments->matrix, 1));
    Csid__V1__PhyTables *tables = CTL_ASK(daemon, PHY_TABLES, &request, phy_tables);
    if (tables && arguments->matrix)
        return show_matrix(daemon->call, tables, arguments->matrix);
    if (!tables || !fetch_rest(daemon, &request, tables))
        return false;
    if (daemon->call->json)
        return ctl_print_message(tables);
    print_maps(tables);
    print_shapes(tables->matrices, tables->n_matrices);
    return true;
}

const struct ctl_command ctl_command_precoder = {
    .name = "precoder",
    .summary = "Show the precoding matrices of a live UE's last PMI",
    .description =
        "Each matrix has a total power of 1. In JSON the weights are flat, as W[subband][port][layer] "
        "with the real part first.",
    .examples = "csictl precoder 17\n"
                "csictl precoder 17 --rank 2 --subband 0",
    .options = precoder_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_precoder,
};

const struct ctl_command ctl_command_phy_tables = {
    .name = "phy-tables",
    .summary = "Show the maps and matrices that a cell's PHY loads",
    .description =
        "They follow from the member \"phy\" of the cell. People get a summary; JSON has every entry, "
        "and every weight in hex, as little-endian Q1.15.",
    .examples = "csictl phy-tables --cell 1\n"
                "csictl phy-tables --matrix 33",
    .options = tables_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_tables,
};
