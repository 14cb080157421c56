/* Compiles a UE's setup and configurations into a struct csi_state. */
#ifndef CORE_UE_STATE_COMPILE_COMPILE_H
#define CORE_UE_STATE_COMPILE_COMPILE_H

#include "core/ue_state/compile/builder.h"

/* The caller frees the result, which has `capacity` bytes. NULL, with the cause, if memory is short or the UE
 * has too many reports. */
struct csi_state *ue_state_compile(const struct ue_state_job *job, uint32_t *capacity, struct error *error);

#endif
