/* The CSI-RS and CSI-IM that a cell must transmit, or that a UE expects. */
#ifndef CORE_QUERY_SIGNALS_H
#define CORE_QUERY_SIGNALS_H

#include "core/model/signal.h"
#include "core/model/types.h"

enum core_signal_scope {
    CORE_SIGNALS_OF_CELL,
    CORE_SIGNALS_OF_UE,
    CORE_SIGNALS_TO_AVOID, /* the UE's, less aperiodic NZP CSI-RS */
    CORE_SIGNALS_STANDING, /* the UE's periodic and active semi-persistent ones, of any slot
                            */
};

/* The signals of a slot, each once. `signals` is good until the next call. */
enum core_status core_signals(struct core *core, struct core_time time, enum core_signal_scope scope,
                              uint64_t ue_id, const struct core_signal **signals, size_t *count,
                              struct error *error);

#endif
