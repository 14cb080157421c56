/* The Type II precoding matrices: TS 38.214 Tables 5.2.2.2.3-5, 5.2.2.2.5-5, 5.2.2.2.8-4 and 5.2.2.2.10-2. */
#ifndef NR_CODEBOOK_TYPE2_PRECODER_PRECODER_H
#define NR_CODEBOOK_TYPE2_PRECODER_PRECODER_H

#include "nr/codebook/type2/type2.h"

/* Writes W of a slot interval (below n4) as w[n3][trps * ports][rank], each subband of total power 1.
 * Zeros stand for an unknown subband and for a TRP not selected. Where a layer's coefficients cancel, and the
 * standard would divide by zero, its strongest beam stands alone. */
void nr_type2_precoders(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                        unsigned interval, float _Complex *w);

/* The interval predicted for `slot`, or the nearest one (TS 38.214 §5.2.1.4.2); 0 unless the PMI is
 * predicted. All are downlink slots: of the report's transmission, and of its CSI reference resource. */
unsigned nr_type2_interval(const struct nr_type2_layout *layout, int64_t report_slot, int64_t reference_slot,
                           int64_t slot);

#endif
