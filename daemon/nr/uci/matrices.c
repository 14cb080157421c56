#include "nr/uci/matrices.h"

#include "nr/codebook/type1/codebook.h"
#include "nr/codebook/type1/precoder.h"

/* Bit r - 1 of ranks[c]: the report may use rank r of its codebook c. */
static void list_ranks(const struct nr_layout *layout, unsigned ranks[NR_MAX_SUB_REPORTS])
{
    if (!nr_layout_is_type1(layout) || layout->quantity == NR_QUANTITY_RI_CQI)
        return;
    for (unsigned e = 0; e < layout->sub_report_count; e++) {
        for (unsigned cri = 0; cri < layout->sub_reports[e].cri_count; cri++) {
            const struct nr_cri_choice *choice = &layout->sub_reports[e].choices[cri];
            if (!choice->pair)
                ranks[choice->codebook] |= choice->ranks;
            for (unsigned ri = 0; choice->pair && ri < NR_MAX_RANK; ri++) {
                ranks[choice->codebook] |= 1U << nr_first_rank(choice->ranks_by_ri[ri]) >> 1;
                ranks[choice->codebook + 1] |= 1U << nr_second_rank(choice->ranks_by_ri[ri]) >> 1;
            }
        }
    }
}

/* The two modes of a single panel differ only at ranks 1 and 2, and only above two ports
 * (TS 38.214 §5.2.2.2.1). */
static bool is_block_of(const struct nr_matrix_block *block, const struct nr_type1_codebook *codebook,
                        unsigned rank)
{
    const struct nr_type1_codebook *loaded = &block->codebook;
    if (block->rank != rank || loaded->ports != codebook->ports)
        return false;
    bool any_mode = codebook->panels <= 1 && rank > 2;
    return codebook->ports <= 2 ||
           (loaded->panels == codebook->panels && loaded->n1 == codebook->n1 && loaded->n2 == codebook->n2 &&
            (any_mode || loaded->mode == codebook->mode));
}

static uint16_t first_of(const struct nr_matrix_table *table, const struct nr_type1_codebook *codebook,
                         unsigned rank)
{
    for (unsigned i = 0; i < table->block_count; i++)
        if (is_block_of(&table->blocks[i], codebook, rank))
            return table->blocks[i].first;
    return NR_NO_MATRIX;
}

static bool append(struct nr_matrix_table *table, const struct nr_type1_codebook *codebook, unsigned rank,
                   struct error *error)
{
    const struct nr_matrix_limits *limits = &table->limits;
    unsigned count = nr_type1_count(codebook, rank);
    unsigned left = (unsigned)limits->matrices - table->matrix_count;
    if (codebook->ports > limits->ports)
        return refuse(error, "the codebook has %u ports, the PHY takes %u", codebook->ports, limits->ports);
    if (rank > limits->layers)
        return refuse(error, "the RI restriction allows rank %u, the PHY takes %u layers", rank,
                      limits->layers);
    if (count > left)
        return refuse(error, "rank %u on %u ports needs %u matrices, and %u of the PHY's %u are left", rank,
                      codebook->ports, count, left, limits->matrices);
    if (table->block_count == table->capacity)
        return refuse(error, "the table already holds %u ranks of codebooks, which is its limit",
                      table->capacity);

    table->blocks[table->block_count++] =
        (struct nr_matrix_block){*codebook, (uint8_t)rank, (uint16_t)(table->matrix_count + 1)};
    table->matrix_count = (uint16_t)(table->matrix_count + count);
    return true;
}

bool nr_matrix_add(struct nr_matrix_table *table, const struct nr_layout *layout,
                   struct nr_matrix_binding *binding, struct error *error)
{
    struct nr_matrix_table draft = *table;
    unsigned ranks[NR_MAX_SUB_REPORTS] = {0};
    list_ranks(layout, ranks);
    for (unsigned c = 0; c < NR_MAX_SUB_REPORTS; c++)
        for (unsigned rank = 1; rank <= NR_MAX_RANK; rank++)
            if ((ranks[c] >> (rank - 1) & 1) &&
                first_of(&draft, &layout->codebooks[c], rank) == NR_NO_MATRIX &&
                !append(&draft, &layout->codebooks[c], rank, error))
                return false;
    *table = draft;
    return nr_matrix_find(table, layout, binding, error);
}

bool nr_matrix_find(const struct nr_matrix_table *table, const struct nr_layout *layout,
                    struct nr_matrix_binding *binding, struct error *error)
{
    unsigned ranks[NR_MAX_SUB_REPORTS] = {0};
    list_ranks(layout, ranks);
    *binding = (struct nr_matrix_binding){0};
    bool whole = true;
    for (unsigned c = 0; c < NR_MAX_SUB_REPORTS; c++) {
        for (unsigned rank = 1; rank <= NR_MAX_RANK; rank++) {
            if (!(ranks[c] >> (rank - 1) & 1))
                continue;
            binding->first[c][rank - 1] = first_of(table, &layout->codebooks[c], rank);
            if (whole && binding->first[c][rank - 1] == NR_NO_MATRIX)
                whole = refuse(error, "the PHY has not loaded the matrices of rank %u on %u ports", rank,
                               layout->codebooks[c].ports);
        }
    }
    return whole;
}

uint16_t nr_matrix_index(const struct nr_matrix_binding *binding, const struct nr_layout *layout,
                         const struct nr_sub_report *sub_report, unsigned resource, unsigned subband)
{
    if (!nr_layout_is_type1(layout) || !sub_report->has_pmi)
        return NR_NO_MATRIX;
    const struct nr_resource_csi *csi = &sub_report->resources[resource];
    uint16_t pmi = nr_type1_index(nr_sub_report_codebook(layout, sub_report, resource), csi->rank,
                                  nr_resource_pmi(csi, subband));
    return nr_matrix_of(binding, nr_sub_report_choice(layout, sub_report)->codebook + resource, csi->rank,
                        pmi);
}

const struct nr_matrix_block *nr_matrix_at(const struct nr_matrix_table *table, unsigned index,
                                           float _Complex w[NR_MAX_MATRIX_WEIGHTS])
{
    if (index == NR_NO_MATRIX || index > table->matrix_count)
        return NULL;
    const struct nr_matrix_block *block = &table->blocks[table->block_count - 1];
    while (block->first > index)
        block--;
    struct nr_type1_pmi pmi = nr_type1_at(&block->codebook, block->rank, index - block->first);
    nr_type1_precoder(&block->codebook, block->rank, pmi, w);
    return block;
}
