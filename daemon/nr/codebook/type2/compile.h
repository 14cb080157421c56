/* From a Type II CodebookConfig to its layout. */
#ifndef NR_CODEBOOK_TYPE2_COMPILE_H
#define NR_CODEBOOK_TYPE2_COMPILE_H

#include "nr/codebook/type2/type2.h"

/* The codebookType as TS 38.214 spells it. */
const char *nr_type2_name(enum nr_type2_kind kind);

/* Checks every rule within the codebook, and against the ports, number and period of its resources. */
bool nr_type2_compile(const struct nr_type2_config *config, const struct nr_type2_band *band,
                      struct nr_type2_layout *layout, struct error *error);

#endif
