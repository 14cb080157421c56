/* The table of precoding matrices that a PHY loads before the cell starts, and the index of a PMI in it.
 * It holds whole Type I codebooks, rank by rank, so an index is one addition. Type II has far too many
 * matrices for a table: its weights go with each transmission. */
#ifndef NR_UCI_MATRICES_H
#define NR_UCI_MATRICES_H

#include "nr/report/csi.h"

enum {
    NR_NO_MATRIX = 0, /* FAPI keeps index 0 for transmission without precoding */
    NR_MAX_MATRIX_WEIGHTS = NR_TYPE1_MAX_PORTS * NR_TYPE1_MAX_RANK,
};

/* What a PHY declares. */
struct nr_matrix_limits {
    uint16_t matrices;
    uint8_t ports, layers;
};

/* All matrices of one rank of one codebook, in the order of nr_type1_index. */
struct nr_matrix_block {
    struct nr_type1_codebook codebook; /* its restrictions do not matter */
    uint8_t rank;
    uint16_t first; /* the index of its first matrix */
};

/* The caller gives `limits` and storage for `capacity` blocks; the rest starts at zero. The matrices have the
 * indices 1 to `matrix_count`. */
struct nr_matrix_table {
    struct nr_matrix_limits limits;
    struct nr_matrix_block *blocks;
    uint16_t capacity;
    uint16_t block_count;
    uint16_t matrix_count;
};

/* Where one report's matrices start, by the layout's codebook and by rank - 1; or NR_NO_MATRIX. */
struct nr_matrix_binding {
    uint16_t first[NR_MAX_SUB_REPORTS][NR_MAX_RANK];
};

/* Adds the ranks that an intended report can have, unless the table holds them. A report without a Type I PMI
 * adds nothing. After a refusal the table is as it was. */
bool nr_matrix_add(struct nr_matrix_table *table, const struct nr_layout *layout,
                   struct nr_matrix_binding *binding, struct error *error);

/* Binds a report to a table that the PHY has already loaded. Refuses if a rank is missing, but still binds
 * the other ranks. */
bool nr_matrix_find(const struct nr_matrix_table *table, const struct nr_layout *layout,
                    struct nr_matrix_binding *binding, struct error *error);

/* The index for a PMI kept as nr_type1_index gives it, or NR_NO_MATRIX. */
static inline uint16_t nr_matrix_of(const struct nr_matrix_binding *binding, unsigned codebook, unsigned rank,
                                    uint16_t pmi)
{
    uint16_t first = binding->first[codebook][rank - 1];
    return first == NR_NO_MATRIX ? NR_NO_MATRIX : (uint16_t)(first + pmi);
}

/* The index for a PMI subband (0 if wideband) of a decoded sub-report's first or second resource, or
 * NR_NO_MATRIX. An omitted subband gets its neighbour's, as with nr_resource_pmi. */
uint16_t nr_matrix_index(const struct nr_matrix_binding *binding, const struct nr_layout *layout,
                         const struct nr_sub_report *sub_report, unsigned resource, unsigned subband);

/* Writes the matrix of an index as w[codebook.ports][rank], and returns its block; NULL if there is none. */
const struct nr_matrix_block *nr_matrix_at(const struct nr_matrix_table *table, unsigned index,
                                           float _Complex w[NR_MAX_MATRIX_WEIGHTS]);

#endif
