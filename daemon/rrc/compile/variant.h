/* Gives each simulated UE its own slots and PUCCH resources for one configuration. */
#ifndef RRC_COMPILE_VARIANT_H
#define RRC_COMPILE_VARIANT_H

#include "rrc/compile/compiled.h"

/* Writes the UPER of `config` with other periods, offsets and PUCCH resources for its PUCCH reports.
 * `slots` is an edited copy of nr_meas.slots; a PUCCH resource can be
 * changed, but not added or removed. Disabled reports stay as they are. Returns the number of octets, or 0
 * with the cause. */
size_t rrc_config_variant(const struct rrc_config *config, const struct nr_report_slots *slots, uint8_t *uper,
                          size_t capacity, struct error *error);

#endif
