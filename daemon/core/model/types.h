/* The types that the core shares with its caller throughout: statuses, times, settings and notices. */
#ifndef CORE_MODEL_TYPES_H
#define CORE_MODEL_TYPES_H

#include "adapt/adapt.h"
#include "shm/reader.h"

struct core;
struct core_cell;
struct core_expectation;
struct core_received;
struct core_ue;
struct core_ue_cell;

enum core_status {
    CORE_OK,
    CORE_INVALID,
    CORE_NOT_FOUND,
    CORE_EXISTS,
    CORE_CONFLICT,
    CORE_LIMIT,
};

/* Sets the error, and has the value of the status: `return core_refuse(CORE_INVALID, error, ...)`. */
#define core_refuse(status, ...) (error_set(__VA_ARGS__), (enum core_status)(status))

/* A slot as the radio counts it. */
struct core_time {
    uint32_t cell, sfn, slot;
};

/* Bytes that the core keeps for its caller without reading them. */
struct core_bytes {
    const void *data;
    size_t size;
};

/* Copies bytes with malloc. `copy` gets NULL for none. False, with the cause, if memory is short. */
bool core_copy_bytes(struct core_bytes bytes, void **copy, struct error *error);

/* Fixed when the core is made. */
struct core_limits {
    uint32_t cells; /* at most 1024 */
    uint32_t ues;
    uint32_t ue_cells; /* serving cells, over all UEs */
    uint32_t held_uci; /* payloads that wait at once for their commit or slot */
    uint32_t signals;  /* distinct periodic and semi-persistent CSI-RS and CSI-IM in a cell's registry */
};

enum {
    CORE_MAX_WINDOW_SLOTS = 255,
    CORE_MAX_UCI_BITS = 8192, /* of one part */
};

struct core_settings {
    enum adapt_controller controller; /* of UEs that name none, from when they are next added or changed */
    float bler_ceiling;               /* of UEs that name none; 0 for no ceiling */
    float target_bler, step_db;       /* of the outer loop */
    uint32_t fresh_ms;   /* CSI turns stale after this long, or after three of its periods if that is more */
    uint32_t lead_slots; /* a ready decision is for a transmission so far after the cell's latest slot */
    uint32_t window_slots; /* how late UCI may come: 1 to CORE_MAX_WINDOW_SLOTS */
    uint32_t hold_slots;   /* how long UCI waits for its commit: below `window_slots` */
    struct shm_params curves;
};

enum core_notice_kind {
    CORE_NOTICE_UNEXPECTED = 2, /* the numbers are the protocol's */
    CORE_NOTICE_WRONG_LENGTH,
    CORE_NOTICE_AMBIGUOUS,
    CORE_NOTICE_BAD_REPORT,
    CORE_NOTICE_MISSED,
    CORE_NOTICE_EPOCH,
    CORE_NOTICE_SET_ASIDE = 9,
};

struct core_notice {
    enum core_notice_kind kind;
    struct core_time time;
    bool has_ue;
    uint64_t ue;
    uint32_t rnti; /* 0 if unknown */
    const char *text;
};

/* Where events go. Any function may be NULL; one that is called may query the core, but not change it. What
 * it is given lives only during the call. */
struct core_sink {
    /* The decision of the UE cell with this index in the shared memory was published. */
    void (*decision)(void *context, uint32_t ue_cell);
    /* A payload was decoded, and its reports have been applied. */
    void (*received)(void *context, const struct core_received *received);
    void (*notice)(void *context, const struct core_notice *notice);
    void *context;
};

#endif
