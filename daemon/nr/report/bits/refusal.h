/* The checks of a report's values that need more than a comparison, and their words. Private to this folder.
 */
#ifndef NR_REPORT_BITS_REFUSAL_H
#define NR_REPORT_BITS_REFUSAL_H

#include "nr/report/csi.h"

/* Words the refusal of a CRI or RI that is not valid. `ri_field` includes any padding. Returns the value of
 * `ranks_by_ri` that sizes Part 2 all the same, or 0 if its size cannot be known. */
__attribute__((cold)) unsigned nr_refuse_cri_or_ri(const struct nr_layout *layout,
                                                   const struct nr_entry_layout *entry, unsigned cri,
                                                   unsigned ri_field, struct error *error);

/* Words the refusal of a field that must be below `count` at this rank. */
__attribute__((cold)) void nr_refuse_range(const char *name, unsigned value, unsigned count, unsigned rank,
                                           struct error *error);

/* Checks every PMI that came against a subset restriction. If no i2 came, it sets `i2[0]` to an allowed one.
 */
bool nr_check_subset(const struct nr_type1_codebook *codebook, struct nr_resource_csi *resource,
                     struct error *error);

/* Adds to an error which entry it concerns, if the report has several. */
__attribute__((cold)) void nr_name_entry(const struct nr_layout *layout, unsigned position,
                                         struct error *error);

#endif
