/* What holds of a core whatever it was told. Each `require` aborts if it does not. */
#ifndef TESTS_FUZZ_INVARIANTS_H
#define TESTS_FUZZ_INVARIANTS_H

#include "core/core.h"

/* For a slot ahead, a cell's calendar and registry of signals give what its UEs would, asked one by one. */
void require_cell_sums_its_ues(struct core *core, struct core_time time);

/* Of the cells, and of each UE's setup, configurations and CSI state. */
uint32_t digest_of(const struct core *core);

/* What the core holds in its own heaps and its pool, where a leak checker cannot look. */
size_t memory_held(const struct core *core);

/* Whether UCI waits for its slot or its commit. */
bool holds_uci(const struct core *core);

/* Whether UCI under the UE's RNTI may still be that of the RNTI's last owner. */
bool rnti_is_in_doubt(const struct core *core, uint64_t ue, struct core_time time);

#endif
