/* A handle's life, and the memory that it sets aside so that nothing is allocated later. */
#include "client/handle.h"

#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum {
    MIB = 1 << 20,
    MOST_UES = 1 << 24,
    OCTETS_PER_OCCASION = 256,
};

static _Thread_local struct error open_error;

uint64_t client_clock_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static bool check_range(const char *name, size_t value, size_t least, size_t most)
{
    return (value >= least && value <= most) ||
           refuse(&open_error, "csid_options.%s is %zu: it must be %zu to %zu", name, value, least, most);
}

static bool complete_options(struct csid_options *options)
{
#define DEFAULT(member, value) (options->member = options->member ? options->member : (value))
    DEFAULT(name, program_invocation_short_name);
    DEFAULT(timeout_ms, 5000);
    DEFAULT(max_ues, 65536);
    DEFAULT(max_due, 4096);
    DEFAULT(queue_bytes, MIB);
    DEFAULT(memory_bytes, (size_t)64 * MIB);
#undef DEFAULT
    if (options->path && strlen(options->path) >= sizeof(struct runtime_path))
        return refuse(&open_error, "the socket's path has %zu octets: the system allows %zu",
                      strlen(options->path), sizeof(struct runtime_path) - 1);
    return check_range("bit_order", options->bit_order, CSID_MSB_FIRST, CSID_UNPACKED) &&
           check_range("max_ues", options->max_ues, 1, MOST_UES) &&
           check_range("max_due", options->max_due, 1, MIB) &&
           check_range("queue_bytes", options->queue_bytes, 4096, (size_t)1024 * MIB) &&
           check_range("memory_bytes", options->memory_bytes, 65536, UINT32_MAX);
}

/* Without a base it only measures. */
struct region {
    uint8_t *base;
    size_t used;
};

static void *carve(struct region *region, size_t size)
{
    size_t start = round_up(region->used, 64);
    region->used = start + size;
    return region->base ? region->base + start : NULL;
}

static struct wire_arena carve_arena(struct region *region, size_t size)
{
    return (struct wire_arena){.base = carve(region, size), .size = size};
}

static struct client_shelf carve_shelf(struct region *region, size_t occasions)
{
    struct client_shelf shelf = {.capacity = occasions};
    shelf.occasions = carve(region, occasions * sizeof *shelf.occasions);
    shelf.arena = carve_arena(region, occasions * OCTETS_PER_OCCASION + 32768);
    return shelf;
}

static void lay_out(struct region *region, struct csid *csid, const struct csid_options *options)
{
    struct client_local *local = &csid->local;
    local->csi_state = carve(region, CLIENT_FACTS_OCTETS);
    local->maps = carve(region, CLIENT_FACTS_OCTETS);
    /* The calendar lists more UEs than report, and its search needs room for three times as many. */
    local->candidate_capacity = 3 * (size_t)MAX(options->max_ues, 16 * options->max_due);
    local->candidates = carve(region, local->candidate_capacity * sizeof *local->candidates);
    local->of_cell = carve_shelf(region, options->max_due);
    local->of_ue = carve_shelf(region, (size_t)2 * NR_DUE_MAX_CHANNELS);
    local->trigger = carve_arena(region, 32768);

    csid->link.in.data = carve(region, CLIENT_MAX_FRAME);
    /* With room for twice what may wait, the queue is seldom compacted. */
    csid->link.out.capacity = 2 * options->queue_bytes + CLIENT_MAX_FRAME + WIRE_QUEUE_OVERHEAD;
    csid->link.out.data = carve(region, csid->link.out.capacity);
    csid->events.pushes.data = carve(region, options->queue_bytes);
    csid->events.arena = carve_arena(region, (size_t)8 * MIB);
    csid->scratch = carve_arena(region, (size_t)2 * CLIENT_MAX_REQUEST);
    csid->answer = carve_arena(region, (size_t)16 * MIB);

    csid->journal.chain_count = 1U << ceil_log2(options->max_ues);
    csid->journal.chains = carve(region, csid->journal.chain_count * sizeof(struct client_ue *));
    heap_init(&csid->journal.heap, carve(region, options->memory_bytes), options->memory_bytes);
}

static void *map_zeros(size_t size)
{
    void *base = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (base != MAP_FAILED)
        return base;
    error_set(&open_error, "cannot map %zu octets for a handle: %s", size, strerror(errno));
    return NULL;
}

static struct csid *new_handle(const struct csid_options *options)
{
    struct csid *csid = map_zeros(sizeof *csid);
    if (!csid)
        return NULL;
    struct region measure = {0};
    lay_out(&measure, csid, options);
    csid->buffers = map_zeros(csid->buffer_octets = measure.used);
    if (!csid->buffers) {
        munmap(csid, sizeof *csid);
        return NULL;
    }
    lay_out(&(struct region){csid->buffers, 0}, csid, options);
    csid->options = *options;
    snprintf(csid->name, sizeof csid->name, "%s", options->name);
    csid->options.name = csid->name;
    if (options->path)
        csid->options.path = memcpy(csid->path.text, options->path, strlen(options->path) + 1);
    csid->link.socket = csid->link.received = csid->link.poller = csid->link.timer = -1;
    csid->link.max_frame_bytes = CLIENT_MAX_REQUEST;
    adapt_curves_init(&csid->local.curves);
    return csid;
}

static bool is_up(const struct csid *csid)
{
    return csid->restore.phase == CLIENT_UP;
}

int csid_open_version(unsigned api_version, const struct csid_options *options, struct csid **opened)
{
    *opened = NULL;
    if (api_version > CSID_API_VERSION) {
        error_set(&open_error,
                  "the program was built for version %u of csid.h, but libcsid %s has version %d",
                  api_version, CSID_VERSION, CSID_API_VERSION);
        return CSID_ERR_UNSUPPORTED;
    }
    struct csid_options complete = options ? *options : (struct csid_options){0};
    if (!complete_options(&complete))
        return CSID_ERR_INVALID;
    struct csid *csid = new_handle(&complete);
    if (!csid)
        return CSID_ERR_SYSTEM;
    int result = client_await(csid, is_up, CLIENT_WHILE_CONNECTED, client_deadline(csid));
    if (result < 0 && !complete.start_down) {
        open_error = csid->error;
        csid_close(csid);
        return result;
    }
    csid->events.told = client_connection(csid);
    *opened = csid;
    return CSID_OK;
}

void csid_close(struct csid *csid)
{
    if (!csid)
        return;
    if (is_up(csid))
        csid_flush(csid);
    client_disconnect(csid);
    if (csid->link.poller >= 0) {
        close(csid->link.poller);
        close(csid->link.timer);
    }
    client_unmap(&csid->table);
    client_unmap(&csid->restore.next);
    munmap(csid->buffers, csid->buffer_octets);
    munmap(csid, sizeof *csid);
}

const char *csid_error(const struct csid *csid)
{
    return csid ? csid->error.text : open_error.text;
}

const char *csid_warning(const struct csid *csid, size_t index)
{
    return index < csid->warning_count ? csid->warnings[index] : NULL;
}

const char *csid_version(void)
{
    return CSID_VERSION;
}

void csid_health(const struct csid *csid, struct csid_health *health)
{
    *health = csid->health;
    health->connection = client_connection(csid);
    health->instance = csid->restore.instance;
    health->memory_bytes = (uint64_t)csid->journal.heap.used * HEAP_GRANULE;
}
