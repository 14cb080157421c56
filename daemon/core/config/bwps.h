/* Checks on the DL BWPs of a cell or a UE. They are listed by id, with a size of 0 where there is none. */
#ifndef CORE_CONFIG_BWPS_H
#define CORE_CONFIG_BWPS_H

#include "rrc/compile/config.h"

/* Refuses a BWP that is wider, or starts higher, than the standard allows. */
bool core_check_bwps(const struct nr_band bwps[NR_BWP_IDS], struct error *error);

/* Whether there is any. */
bool core_has_bwps(const struct nr_band bwps[NR_BWP_IDS]);

/* Whether `now` has every BWP of `before`, unchanged. */
bool core_keeps_bwps(const struct nr_band before[NR_BWP_IDS], const struct nr_band now[NR_BWP_IDS]);

#endif
