/* The state of cells and UEs, for people, snapshots and pushes. */
#ifndef CORE_QUERY_STATUS_H
#define CORE_QUERY_STATUS_H

#include "core/model/counters.h"
#include "core/model/types.h"
#include "nr/uci/maps.h"
#include "nr/uci/matrices.h"
#include "rrc/compile/config.h"
#include "shm/layout/csi_state.h"

struct ue_state;

/* Its pointers are good until the cell is next set or removed. */
struct core_cell_status {
    uint32_t id;
    enum shm_technology technology;
    unsigned mu;
    bool started; /* it has had a slot */
    int64_t now;
    uint32_t epoch;
    uint32_t ues;
    struct core_bytes origin;
    const struct core_counters *counters;
    const struct nr_fapi_table *maps;       /* NULL if it has none */
    const struct nr_matrix_table *matrices; /* NULL if it has none */
};

enum core_status core_cell_status(const struct core *core, uint32_t cell_id, struct core_cell_status *status,
                                  struct error *error);

/* Visits the cells: start with a `cursor` of 0, and go on until it gives false. */
bool core_next_cell(const struct core *core, uint32_t *cursor, struct core_cell_status *status);

/* Its pointers are good until the UE next changes. With ue_state_save(), it makes a whole snapshot. */
struct core_ue_status {
    uint64_t id;
    uint32_t generation;
    uint32_t rnti;
    struct core_bytes origin;
    const struct ue_state *state; /* NULL for LTE */
    unsigned cell_count;
    struct core_serving_status {
        uint32_t cell_id;
        uint8_t serving_cell;
        bool pending;
        int64_t now;
        uint32_t ue_cell;               /* its index in the shared memory */
        struct core_bytes uper;         /* the newest confirmed configuration; `data` is NULL without one */
        struct core_bytes pending_uper; /* the pending one; NULL with `pending` is a pending release */
        const struct nr_meas *meas;     /* of `uper`; NULL without one, and for LTE */
        const struct adapt_ue *adapt;
        const struct shm_decision *decision;
        const struct shm_details *details; /* NULL if it has none */
    } cells[NR_SERVING_CELLS];
};

enum core_status core_ue_status(const struct core *core, uint64_t ue_id, struct core_ue_status *status,
                                struct error *error);

/* Visits the UEs: start with a `cursor` of 0, and go on until it gives false. UEs may come and go meanwhile.
 */
bool core_next_ue(const struct core *core, uint32_t *cursor, uint64_t *ue_id);

/* Both answers are good until the core next changes. `details` gets NULL if the UE has none. An MCS is chosen
 * from them with adapt/choose.h. */
enum core_status core_decision(const struct core *core, uint64_t ue_id, uint32_t cell_id,
                               const struct shm_decision **decision, const struct shm_details **details,
                               struct error *error);

#endif
