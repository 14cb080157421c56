/* One UE's CSI state across its serving cells, followed as the UE itself follows it.
 *
 * A UE state owns the struct csi_state that is published and that timing/ reads. Beside that it has what
 * only the daemon needs: the compiled configurations with their layouts and resources, and the setup.
 * configure.h makes one, events.h changes it, and query.h, plan.h and saved.h read it. */
#ifndef CORE_UE_STATE_UE_STATE_H
#define CORE_UE_STATE_UE_STATE_H

#include "core/ue_state/setup.h"

struct ue_state;
struct ue_state_body;

/* For changes that must succeed together or not at all. NULL if memory is short. */
struct ue_state *ue_state_copy(const struct ue_state *ue, struct error *error);

/* Releases its configurations. Accepts NULL. */
void ue_state_free(struct ue_state *ue);

/* The setup as last given, without its `from_slot`. Its pointers are good until the UE next allocates. */
struct ue_state_setup ue_state_setup_of(const struct ue_state *ue);

/* After NR_RULING_NO_ROOM: doubles the log's capacity, up to `most_records`, until the next setup or
 * configuration. It allocates only if ue_state_env.reserve is used up. False if it cannot. */
bool ue_state_grow(struct ue_state *ue, unsigned most_records);

/* The CSI state and a reader of it, good until the UE next changes. Its size never exceeds the capacity,
 * which changes only in the functions that allocate. */
const struct csi_state *ue_state_csi_state(const struct ue_state *ue);
const struct csi_state_reader *ue_state_reader(const struct ue_state *ue);
size_t ue_state_capacity(const struct ue_state *ue);

/* The `owner` of a cell's newest confirmed configuration, or of its pending one; NULL if there is none. */
void *ue_state_owner(const struct ue_state *ue, unsigned cell, bool pending);

/* The rest is for the files of this folder. */

/* Replaces the body with a copy of this one, which may point into it. The counts of requests carry over, and
 * no owner is released. False if memory is short. */
bool ue_state_store(struct ue_state *ue, const struct ue_state_body *body);

/* Brings the UE's reader up to date. Call it after each change to the CSI state. */
void ue_state_reopen(struct ue_state *ue);

/* How often each trigger state of a cell was requested; NULL if that is not counted. */
uint8_t *ue_state_uses(const struct ue_state *ue, unsigned cell);

/* The index of a cell's newest confirmed configuration, or of its pending one; or -1. */
int ue_state_newest(const struct csi_state_reader *reader, unsigned cell, bool pending);

#endif
