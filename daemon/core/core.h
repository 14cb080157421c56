/* The core: cells and UEs, with events in and events out. It has no clock and does no I/O, so the same calls
 * always give the same results. It publishes into shared memory (shm/layout/) that it is given. A call that
 * is refused has changed nothing but counters.
 *
 * This header makes a core. The rest of its interface lies beside the code that serves it:
 *
 *   config/cell.h, config/ue.h                      configuration, which may allocate
 *   slot.h, report/receive.h, commit.h, harq.h      the slot path, which never calls the allocator
 *   report/due.h, changed_slots.h, query/           questions, which change nothing */
#ifndef CORE_CORE_H
#define CORE_CORE_H

#include "core/model/counters.h"
#include "core/model/types.h"

/* Both fill in every member. */
void core_default_limits(struct core_limits *limits);
void core_default_settings(struct core_settings *settings);

/* The size of the region that a core with these limits publishes into. */
size_t core_shm_size(const struct core_limits *limits);

/* `region` has core_shm_size() zero bytes, aligned to 64, and outlives the core. NULL, with the cause, if a
 * limit or setting is wrong or memory is short. */
struct core *core_new(const struct core_limits *limits, const struct core_settings *settings, void *region,
                      uint64_t instance, struct error *error);

/* Leaves the shared memory as it is, for readers that outlive the core. Accepts NULL. */
void core_free(struct core *core);

/* Both refuse, with the cause, a value that is out of its range. */
bool core_check_settings(const struct core_limits *limits, const struct core_settings *settings,
                         struct error *error);

bool core_set_settings(struct core *core, const struct core_settings *settings, struct error *error);

void core_set_sink(struct core *core, const struct core_sink *sink);

/* Shows readers of the shared memory that the daemon is alive. */
void core_beat(struct core *core, uint64_t monotonic_ns);

const struct shm_reader *core_shm(const struct core *core);

const struct adapt_params *core_params(const struct core *core);

uint32_t core_ue_count(const struct core *core);

/* The counts of inputs that named no known cell, and those of cells that have been removed. */
const struct core_counters *core_other_counters(const struct core *core);

#endif
