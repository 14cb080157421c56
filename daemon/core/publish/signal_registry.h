/* Each cell has a registry of the periodic and semi-persistent CSI-RS and CSI-IM of its UEs. A signal that
 * many UEs share is in it once, so listing a slot's signals does not cost by the number of UEs. */
#ifndef CORE_PUBLISH_SIGNAL_REGISTRY_H
#define CORE_PUBLISH_SIGNAL_REGISTRY_H

#include "core/model/signal.h"
#include "core/model/types.h"
#include "nr/config/meas.h"

enum {
    CORE_MAX_UE_SIGNALS = 255 /* RRC allows 192 NZP CSI-RS and 32 CSI-IM resources */
};

/* A resource as it is sent on a BWP. `time` is an enum nr_rs_time. */
struct core_signal core_signal_of(const struct core_cell *cell, const struct nr_resource *resource,
                                  struct nr_band bwp, bool trs, unsigned time);

/* Lists the UE's periodic and active semi-persistent signals as of `slot`, and returns how many there are. */
size_t core_recurring_signals(const struct core_ue_cell *ue_cell, int64_t slot,
                              struct core_signal signals[CORE_MAX_UE_SIGNALS]);

/* Enters those signals in the registry, and sets `signals_registered`. If the registry is full it does
 * neither: the UE is then asked in each slot, which is slower and gives the same answers. */
void core_register_signals(struct core *core, struct core_ue_cell *ue_cell);

void core_unregister_signals(struct core *core, struct core_ue_cell *ue_cell);

/* Warns of a resource of `meas` that overlaps a different one of another UE. `ue_cell` is the one that is
 * being configured, or NULL if it is new. */
void core_warn_of_signals(const struct core *core, const struct core_cell *cell,
                          const struct core_ue_cell *ue_cell, const struct nr_meas *meas,
                          const struct warnings *warnings);

#endif
