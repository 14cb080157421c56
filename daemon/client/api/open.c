/* Opens and closes a handle. Opening sets aside all its memory, so that nothing is allocated later. */
#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "client/api/control/call.h"
#include "client/api/exchange.h"

enum {
    MIB = 1 << 20,
    MAX_UES = 1 << 24,
    OCTETS_PER_OCCASION = 256,
};

static _Thread_local struct error open_error;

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
           check_range("max_ues", options->max_ues, 1, MAX_UES) &&
           check_range("max_due", options->max_due, 1, MIB) &&
           check_range("queue_bytes", options->queue_bytes, 4096, (size_t)1024 * MIB) &&
           check_range("memory_bytes", options->memory_bytes, 65536, UINT32_MAX);
}

/* Memory that is handed out in order. Without a `base` it only adds up the sizes. */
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

static struct client_result_buffer carve_result_buffer(struct region *region, size_t occasions)
{
    struct client_result_buffer buffer = {.capacity = occasions};
    buffer.occasions = carve(region, occasions * sizeof *buffer.occasions);
    buffer.arena = carve_arena(region, occasions * OCTETS_PER_OCCASION + 32768);
    return buffer;
}

static void lay_out(struct region *region, struct csid *csid, const struct csid_options *options)
{
    struct client_local *local = &csid->local;
    local->ue_copy = carve(region, CLIENT_BLOB_OCTETS);
    csid->shm.maps = carve(region, CLIENT_BLOB_OCTETS);
    /* The calendar lists more UEs than report, and its search needs a buffer for three times as many. */
    local->candidate_capacity = 3 * (size_t)MAX(options->max_ues, 16 * options->max_due);
    local->candidates = carve(region, local->candidate_capacity * sizeof *local->candidates);
    local->due_of_cell = carve_result_buffer(region, options->max_due);
    local->due_of_ue = carve_result_buffer(region, (size_t)2 * NR_DUE_MAX_CHANNELS);
    local->trigger = carve_arena(region, 32768);

    csid->connection.in.data = carve(region, CLIENT_MAX_FRAME);
    /* At twice the size of what may wait in it, the queue is seldom compacted. */
    csid->connection.out.capacity = 2 * options->queue_bytes + CLIENT_MAX_FRAME + WIRE_QUEUE_OVERHEAD;
    csid->connection.out.data = carve(region, csid->connection.out.capacity);
    csid->events.pushes.data = carve(region, options->queue_bytes);
    csid->poll.arena = carve_arena(region, (size_t)8 * MIB);
    csid->scratch = carve_arena(region, (size_t)2 * CLIENT_MAX_REQUEST);
    csid->control.arena = carve_arena(region, (size_t)16 * MIB);

    struct journal_ues *ues = &csid->journal.ues;
    ues->bucket_count = 1U << ceil_log2(options->max_ues);
    ues->buckets = carve(region, ues->bucket_count * sizeof *ues->buckets);
    heap_init(&csid->journal.memory, carve(region, options->memory_bytes), options->memory_bytes);
}

/* Points each part at those that it uses, and sets what does not start as zero. */
static void connect_parts(struct csid *csid)
{
    csid->connection.options = &csid->options;
    csid->connection.socket = csid->connection.shm_descriptor = csid->connection.epoll = -1;
    csid->connection.max_frame_bytes = CLIENT_MAX_REQUEST;
    adapt_curves_init(&csid->shm.curves);
    csid->cells.shm = &csid->shm;
    csid->cells.error = &csid->error;

    csid->events.memory = &csid->journal.memory;
    csid->events.health = &csid->health;
    csid->events.push_capacity = csid->options.queue_bytes;
    STAILQ_INIT(&csid->events.results);

    struct journal *journal = &csid->journal;
    journal->connection = &csid->connection;
    journal->shm = &csid->shm;
    journal->cells = &csid->cells;
    journal->events = &csid->events;
    journal->health = &csid->health;
    journal->error = &csid->error;
    journal->ues.memory = &journal->memory;
    journal->ues.capacity = csid->options.max_ues;
    TAILQ_INIT(&journal->entries);

    csid->restore = (struct restore){.connection = &csid->connection, .shm = &csid->shm, .journal = journal};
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
        csid->options.path = memcpy(csid->connection.path.text, options->path, strlen(options->path) + 1);
    connect_parts(csid);
    return csid;
}

static bool is_up(const struct csid *csid)
{
    return csid->restore.phase == RESTORE_UP;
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
    csid->poll.reported = restore_status(&csid->restore);
    *opened = csid;
    return CSID_OK;
}

void csid_close(struct csid *csid)
{
    if (!csid)
        return;
    if (is_up(csid))
        client_flush(csid);
    client_disconnect(&csid->connection);
    if (csid->connection.epoll >= 0) {
        close(csid->connection.epoll);
        close(csid->poll.timer);
    }
    client_unmap(&csid->shm.current);
    client_unmap(&csid->shm.next);
    munmap(csid->buffers, csid->buffer_octets);
    munmap(csid, sizeof *csid);
}

const char *csid_error(const struct csid *csid)
{
    return csid ? csid->error.text : open_error.text;
}

const char *csid_warning(const struct csid *csid, size_t index)
{
    return index < csid->control.warning_count ? csid->control.warnings[index] : NULL;
}

const char *csid_version(void)
{
    return CSID_VERSION;
}

void csid_health(const struct csid *csid, struct csid_health *health)
{
    *health = csid->health;
    health->connection = restore_status(&csid->restore);
    health->instance = csid->connection.instance;
    health->memory_bytes = (uint64_t)csid->journal.memory.used * HEAP_GRANULE;
}
