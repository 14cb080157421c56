/* Type II reports written out by hand. */
#ifndef TESTS_NR_CODEBOOK_TYPE2_WORKED_H
#define TESTS_NR_CODEBOOK_TYPE2_WORKED_H

#include <complex.h>

#include "nr/codebook/type2/type2.h"

/* The first `subbands` of a 273-PRB BWP, with subband PMI if there are several. */
struct nr_type2_band worked_band(unsigned subbands);

/* Ports follow from N1 and N2, and there is one resource, unless the configuration says otherwise. */
struct nr_type2_config worked_config(struct nr_type2_config config);
struct nr_type2_layout worked_layout(struct nr_type2_config config, unsigned subbands);
#define CODEBOOK(subbands, ...) worked_layout((struct nr_type2_config){__VA_ARGS__}, subbands)

/* Strings of 0 and 1, in which spaces part the fields. A level that was omitted is NULL. */
struct worked_report {
    unsigned rank;
    const char *part1, *levels[NR_TYPE2_GROUPS];
};

/* Asserts that each string is as long as the layout says and, if all is accepted, is written back the same.
 */
bool worked_decode(const struct nr_type2_layout *layout, struct worked_report report,
                   struct nr_type2_pmi *pmi, struct error *error);

/* Decodes a report that must be accepted. */
struct nr_type2_pmi worked_pmi(const struct nr_type2_layout *layout, struct worked_report report);

struct worked_column {
    unsigned interval, subband, layer;
    double complex weights[16]; /* up to a positive factor */
};

/* Asserts that both paths give this column of W, at the power 1 / rank. */
void worked_assert_column(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                          struct worked_column column);

/* e^(j 2 pi numerator / denominator) */
double complex worked_turn(unsigned numerator, unsigned denominator);

#endif
