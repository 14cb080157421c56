/* Finds a UE cell by its cell and RNTI. */
#ifndef CORE_MODEL_RNTI_H
#define CORE_MODEL_RNTI_H

#include "core/model/uci.h"

/* A bucket of the hash table. A key that finds its bucket occupied goes to the next, so a search seldom
 * leaves one cache line. */
struct core_rnti {
    uint32_t key;     /* its cell's index and its RNTI */
    uint32_t ue_cell; /* an index; 0 if the bucket is empty */
};

/* Enters the UE cell under its UE's RNTI, which must be free on that cell. */
void core_add_rnti(struct core *core, struct core_ue_cell *ue_cell);

/* Frees the RNTI. For `window_slots` after, UCI under it is not credited to a new owner. */
void core_remove_rnti(struct core *core, struct core_ue_cell *ue_cell);

/* Gives the UE another RNTI on all its cells. */
void core_set_rnti(struct core *core, struct core_ue *ue, uint16_t rnti);

/* NULL if no UE has the RNTI on this cell. */
struct core_ue_cell *core_find_rnti(const struct core *core, const struct core_cell *cell, uint32_t rnti);

/* The UE cell that a source names. NULL, with the cause, if there is none or its RNTI has just changed its
 * owner in `slot`. */
struct core_ue_cell *core_find_source(const struct core *core, const struct core_cell *cell, int64_t slot,
                                      const struct core_source *source, struct error *error);

#endif
