#include "server/service/service.h"

#include "server/push/sink.h"
#include "server/record/recorder.h"
#include "server/requests/triggers.h"

#include <stdlib.h>
#include <sys/mman.h>

enum {
    UNPACKED_ARENA = 16 << 20,
    SCRATCH_ARENA = 48 << 20,
};

static bool start(struct service *service, void *region, struct error *error)
{
    const struct core_limits *limits = &service->limits.core;
    if (service->limits.frame_bytes < SERVICE_MIN_FRAME_BYTES ||
        service->limits.frame_bytes > SERVICE_MAX_FRAME_BYTES)
        return refuse(error, "the limit on a frame is %u octets: it must be from %d to %d",
                      service->limits.frame_bytes, SERVICE_MIN_FRAME_BYTES, SERVICE_MAX_FRAME_BYTES);
    if (!region) {
        region = mmap(NULL, core_shm_size(limits), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (region == MAP_FAILED)
            return refuse(error, "no memory for the %zu octets that the core publishes",
                          core_shm_size(limits));
        service->own_region = region;
    }
    service->core = core_new(limits, &service->settings.core, region, service->instance, error);
    if (!service->core)
        return false;
    service->shm = core_shm(service->core);
    push_update_subscribers(service);
    service->last_slot_ms = calloc(service->shm->cells.count, sizeof *service->last_slot_ms);
    return (service->last_slot_ms || refuse(error, "out of memory")) &&
           wire_arena_init(&service->unpacked, UNPACKED_ARENA, error) &&
           wire_arena_init(&service->scratch, SCRATCH_ARENA, error);
}

struct service *service_new(const struct service_setup *setup, struct error *error)
{
    struct service *service = malloc(sizeof *service);
    if (!service) {
        error_set(error, "out of memory");
        return NULL;
    }
    *service = (struct service){.limits = *setup->limits,
                                .settings = *setup->settings,
                                .log = setup->log,
                                .instance = setup->instance,
                                .started_ms = setup->now_ms,
                                .now_ms = setup->now_ms};
    if (start(service, setup->region, error))
        return service;
    service_free(service);
    return NULL;
}

void service_free(struct service *service)
{
    if (!service)
        return;
    for (struct service_peer *peer = LIST_FIRST(&service->peers), *next; peer; peer = next) {
        next = LIST_NEXT(peer, in_peers);
        service_close(peer);
    }
    if (service->core)
        core_free(service->core);
    if (service->own_region)
        munmap(service->own_region, core_shm_size(&service->limits.core));
    wire_arena_free(&service->unpacked);
    wire_arena_free(&service->scratch);
    free(service->last_slot_ms);
    free(service);
}

bool service_set_settings(struct service *service, const struct service_settings *settings,
                          struct error *error)
{
    if (!core_set_settings(service->core, &settings->core, error))
        return false;
    service->settings = *settings;
    recorder_settings(service->recorder, service->now_ms, &service->limits, settings);
    return true;
}

struct core *service_core(const struct service *service)
{
    return service->core;
}

const uint64_t *service_counters(const struct service *service)
{
    return service->counters;
}

struct service_peer *service_open(struct service *service, uint32_t client, enum runtime_socket socket)
{
    /* The queue holds queue_bytes of pushes, and beyond them the answers that one frame usually causes. */
    size_t capacity = service->limits.queue_bytes + 3 * (size_t)service->limits.frame_bytes;
    struct service_peer *peer = malloc(sizeof *peer);
    uint8_t *data = malloc(capacity);
    if (!peer || !data) {
        free(peer);
        free(data);
        return NULL;
    }
    *peer = (struct service_peer){.service = service,
                                  .client = client,
                                  .socket = socket,
                                  .queue = {.data = data, .capacity = capacity}};
    LIST_INSERT_HEAD(&service->peers, peer, in_peers);
    recorder_open_peer(service->recorder, service->now_ms, client, socket);
    return peer;
}

void service_close(struct service_peer *peer)
{
    struct service *service = peer->service;
    recorder_close_peer(service->recorder, service->now_ms, peer->client);
    LIST_REMOVE(peer, in_peers);
    subscription_clear(&peer->subscription);
    push_update_subscribers(service);
    peer_end_search(peer);
    free(peer->search);
    free(peer->queue.data);
    free(peer);
}

struct service_peer *service_find_peer(const struct service *service, uint32_t client)
{
    struct service_peer *peer;
    LIST_FOREACH (peer, &service->peers, in_peers)
        if (peer->client == client)
            break;
    return peer;
}

const char *service_cell_name(struct service *service, const struct core_cell_status *cell)
{
    wire_arena_reset(&service->unpacked);
    const Csid__V1__Cell *message = service_unpack_cell(service, cell);
    return message && message->name ? message->name : "";
}
