/* The usual tests of a subset restriction, inline for the decoder. */
#ifndef NR_TYPE1_SUBSET_H
#define NR_TYPE1_SUBSET_H

#include "nr/type1/beams.h"

/* Whether the restriction allows the precoders of a rank and an i1,3 whose first beam is (l, m). */
static inline bool nr_type1_allows_from(const struct nr_type1_codebook *codebook, unsigned rank, unsigned l,
                                        unsigned m, unsigned i13)
{
    uint64_t grid = codebook->subset.grids[l % NR_OVERSAMPLING][m % NR_OVERSAMPLING];
    unsigned first = l / NR_OVERSAMPLING * codebook->stride + m / NR_OVERSAMPLING;
    return (grid >> first & codebook->subset.spreads[rank - 1][i13]) == 0;
}

/* nr_type1_allows, for a `restricted` codebook. */
static inline bool nr_type1_allows_inline(const struct nr_type1_codebook *codebook, unsigned rank,
                                          struct nr_type1_pmi pmi)
{
    if (codebook->ports == 2)
        return !(codebook->subset.grids[0][0] >> (4 * (rank - 1) + pmi.i2) & 1);

    struct nr_type1_first_beam first = nr_type1_first_beam(codebook, rank, pmi);
    if (!nr_type1_allows_from(codebook, rank, first.l, first.m, pmi.i1.i13))
        return false;
    /* A half-width beam also needs the bits of both its neighbours. */
    return codebook->rank[rank - 1].form != NR_FORM_HALVES ||
           (nr_type1_allows_from(codebook, rank, first.l + 1, first.m, 0) &&
            nr_type1_allows_from(codebook, rank, first.l + nr_type1_beams1(codebook) - 1, first.m, 0));
}

/* For a `restricted` codebook: true only if `i1` is allowed with every i2. It is always false at a rank where
 * i1,1 and i1,2 are not the first beam itself. */
static inline bool nr_type1_plainly_allows(const struct nr_type1_codebook *codebook, unsigned rank,
                                           const struct nr_type1_i1 *i1)
{
    return (codebook->direct_ranks >> (rank - 1) & 1) &&
           nr_type1_allows_from(codebook, rank, i1->i11, i1->i12, i1->i13);
}

#endif
