/* Type I precoding matrices: TS 38.214 Tables 5.2.2.2.1-1 and -5 to -12, and §5.2.2.2.2. */
#ifndef NR_CODEBOOK_TYPE1_PRECODER_H
#define NR_CODEBOOK_TYPE1_PRECODER_H

#include "nr/codebook/type1/type1.h"

/* Writes W as w[ports][rank], of total power 1, for a PMI that is in range. */
void nr_type1_precoder(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_pmi pmi,
                       float _Complex *w);

#endif
