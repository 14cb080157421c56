/* The handle's mapping of csid's shared memory, and its private copies of what seldom changes there.
 *
 * Each run of csid has shared memory of its own. After a restart the handle maps the new memory as `next`,
 * but answers from the old until the new daemon has been restored. */
#ifndef CLIENT_MAPPING_H
#define CLIENT_MAPPING_H

#include "adapt/choose.h"
#include "client/failure.h"
#include "shm/maps.h"
#include "shm/reader.h"

enum {
    CLIENT_BLOB_OCTETS = SHM_BLOB_MAX_SIZE + 4 /* a buffer for any blob of the shared memory */
};

struct client_mapping {
    void *base; /* NULL if nothing is mapped */
    size_t size;
    struct shm_reader reader;
};

struct client_shm {
    struct client_mapping current; /* what LOCAL calls read; not mapped before the first connection */
    struct client_mapping next;    /* of the connected daemon, while that is not `current` */
    bool is_live;                  /* `current` belongs to the daemon that the handle is connected to */

    /* The Part 2 size maps of the cell that was last asked about, and the blob that they were copied from. */
    struct shm_maps *maps; /* CLIENT_BLOB_OCTETS */
    size_t maps_size;
    const struct shm_cell *maps_cell;
    uint64_t maps_blob;

    /* The BLER curves, and the thresholds that they were compiled from. */
    struct adapt_curves curves;
    struct shm_params params;
    uint64_t params_blob;
};

/* Maps the memory behind a descriptor, which stays open, and checks its header. */
bool client_map(struct client_mapping *mapping, int descriptor, struct error *error);

/* Does nothing if nothing is mapped. */
void client_unmap(struct client_mapping *mapping);

/* Unmaps `current`, and puts `next` in its place. */
void client_shm_switch(struct client_shm *shm);

/* The connected daemon's memory, whichever of the two mappings that is. */
static inline const struct shm_reader *client_shm_live(const struct client_shm *shm)
{
    return shm->is_live ? &shm->current.reader : &shm->next.reader;
}

/* The UE's index in `current`, or 0 if it is not there. */
static inline uint32_t client_shm_find_ue(const struct client_shm *shm, uint64_t id)
{
    return shm->current.base ? shm_find_ue(&shm->current.reader, id) : 0;
}

/* Copies only the head of a UE's CSI state, which has its generation and last commit. */
enum shm_status client_shm_read_head(const struct client_shm *shm, uint64_t id, struct shm_csi_state *head);

/* The result of a call whose read of a UE gave `status`, which is not success. */
int client_shm_failure(enum shm_status status, uint64_t id, struct error *error);

/* The cell's Part 2 size maps, of `maps_size` octets; NULL if it has none. They are good until the
 * next call. */
const struct shm_maps *client_shm_size_maps(struct client_shm *shm, const struct shm_cell *cell);

/* The daemon's BLER curves, which are compiled anew if their thresholds have changed. */
const struct adapt_curves *client_shm_curves(struct client_shm *shm);

#endif
