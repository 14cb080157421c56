#include "client/mapping.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

/* The shared memory is gigabytes large, and nearly all untouched. In a process under mlockall(MCL_FUTURE), a
 * plain mmap would fill all of it, or be refused. A mapping that is unlocked while it is small stays unlocked
 * as it grows. */
static void *map_unlocked(int descriptor, size_t size)
{
    void *page = mmap(NULL, 1, PROT_READ, MAP_SHARED, descriptor, 0);
    if (page == MAP_FAILED)
        return MAP_FAILED;
    munlock(page, 1);
    void *base = mremap(page, 1, size, MREMAP_MAYMOVE);
    if (base == MAP_FAILED)
        munmap(page, 1);
    return base;
}

bool client_map(struct client_mapping *mapping, int descriptor, struct error *error)
{
    struct stat file;
    void *base = fstat(descriptor, &file) == 0 ? map_unlocked(descriptor, (size_t)file.st_size) : MAP_FAILED;
    if (base == MAP_FAILED)
        return refuse(error, "its shared memory cannot be mapped: %s", strerror(errno));
    *mapping = (struct client_mapping){.base = base, .size = (size_t)file.st_size};
    return shm_reader_open(&mapping->reader, base, mapping->size, error);
}

void client_unmap(struct client_mapping *mapping)
{
    if (mapping->base)
        munmap(mapping->base, mapping->size);
    *mapping = (struct client_mapping){0};
}

void client_shm_switch(struct client_shm *shm)
{
    client_unmap(&shm->current);
    shm->current = shm->next;
    shm->next = (struct client_mapping){0};
    shm->is_live = true;
    shm->maps_cell = NULL;
    shm->params_blob = 0;
    client_shm_curves(shm); /* now, and not in the first slot that needs them */
}

enum shm_status client_shm_read_head(const struct client_shm *shm, uint64_t id, struct shm_csi_state *head)
{
    const struct shm_reader *reader = &shm->current.reader;
    uint32_t index = client_shm_find_ue(shm, id);
    if (!index)
        return SHM_ABSENT;
    const struct shm_ue *ue = shm_item(reader, &reader->ues, index);
    return shm_read_struct(reader, &ue->csi_state, head, sizeof *head);
}

int client_shm_failure(enum shm_status status, uint64_t id, struct error *error)
{
    return status == SHM_ABSENT ? FAIL(error, NOT_FOUND, "there is no UE %" PRIu64, id)
                                : FAIL(error, BUSY, "UE %" PRIu64 ": csid kept rewriting its entry", id);
}

const struct shm_maps *client_shm_size_maps(struct client_shm *shm, const struct shm_cell *cell)
{
    uint64_t blob = cell->maps;
    if (shm_blob_size(blob) == 0)
        return NULL;
    if (cell == shm->maps_cell && blob == shm->maps_blob)
        return shm->maps;
    bool read = shm_read_blob(&shm->current.reader, &cell->maps, shm->maps, CLIENT_BLOB_OCTETS,
                              &shm->maps_size) == SHM_OK;
    shm->maps_cell = read ? cell : NULL;
    shm->maps_blob = blob;
    return read ? shm->maps : NULL;
}

const struct adapt_curves *client_shm_curves(struct client_shm *shm)
{
    const shm_blob *blob = &shm->current.reader.header->params;
    uint64_t reference = *blob;
    struct shm_params params;
    if (reference == shm->params_blob ||
        shm_read_struct(&shm->current.reader, blob, &params, sizeof params) != SHM_OK)
        return &shm->curves;
    for (unsigned mcs_table = 0; mcs_table < ADAPT_TABLES; mcs_table++)
        /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison,cert-exp42-c,cert-flp37-c): bitwise */
        if (memcmp(&params.thresholds[mcs_table], &shm->params.thresholds[mcs_table],
                   sizeof params.thresholds[mcs_table]) != 0)
            adapt_curves_set(&shm->curves, mcs_table, &params.thresholds[mcs_table], NULL);
    shm->params = params;
    shm->params_blob = reference;
    return &shm->curves;
}
