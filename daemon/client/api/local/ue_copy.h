/* A private copy of one UE's CSI state, as csid will publish it once it has this handle's commits. The
 * commits that the shared memory does not show yet are applied to the copy, by the function that the daemon
 * uses. */
#ifndef CLIENT_API_LOCAL_UE_COPY_H
#define CLIENT_API_LOCAL_UE_COPY_H

#include "client/api/handle.h"
#include "shm/layout/lte.h"

/* A handle has one copy, so this is good until the next UE is read. */
struct client_ue_copy {
    struct shm_csi_state *head;
    struct shm_lte *lte;            /* NULL for NR */
    struct csi_state_reader reader; /* for NR only */
    struct journal_ue *dirty; /* NULL if the handle knows no more of the UE than the shared memory does */
    uint64_t blob;            /* the shared memory's reference to what was copied */
};

/* Copies the UE with an index of the shared memory. Returns an enum csid_result. */
int client_read_ue_at(struct csid *csid, uint32_t index, struct client_ue_copy *ue);

/* Copies the UE with an id. Returns an enum csid_result. */
int client_read_ue(struct csid *csid, uint64_t id, struct client_ue_copy *ue);

/* Applies the journal's newest entry, a commit, to the copy that was read just before the entry was added.
 * With CSID_OK, `outcome` has the ruling. */
int client_apply_commit(struct csid *csid, struct client_ue_copy *ue, struct journal_entry *entry,
                        struct csid_committed *outcome);

/* The ServCellIndex of the cell that a DCI on `pdcch` schedules, or a negative enum csid_result. */
int client_scheduled_cell(struct csid *csid, const struct client_ue_copy *ue, const struct client_cell *pdcch,
                          const struct csid_dci *dci);

/* The shared memory's record of the NR serving cell with this ServCellIndex. */
const struct shm_cell *client_serving_cell(const struct csid *csid, const struct client_ue_copy *ue,
                                           unsigned index);

/* The SFN and number of a slot of the NR serving cell with this ServCellIndex. */
struct csid_time client_time_on(const struct csid *csid, const struct client_ue_copy *ue, unsigned index,
                                int64_t slot);

#endif
