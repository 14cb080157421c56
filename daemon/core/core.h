/* The core: cells and UEs, with events in and events out. It has no clock and does no I/O, so the same calls
 * always give the same results. It publishes into a table (table/layout.h) in memory that it is given.
 *
 * core/cell.h and core/ue.h configure it, and may allocate. core/events.h is the slot path, which never does.
 * core/query.h changes nothing. A call that is refused has changed nothing but counters. */
#ifndef CORE_CORE_H
#define CORE_CORE_H

#include "adapt/adapt.h"
#include "core/counters.h"
#include "shm/reader.h"

struct core;

enum core_status {
    CORE_OK,
    CORE_INVALID,
    CORE_NOT_FOUND,
    CORE_EXISTS,
    CORE_CONFLICT,
    CORE_LIMIT,
};

/* A slot as the radio counts it. */
struct core_time {
    uint32_t cell, sfn, slot;
};

/* Bytes that the core keeps for its caller without reading them. */
struct core_bytes {
    const void *data;
    size_t size;
};

/* Fixed for the life of a core. */
struct core_limits {
    uint32_t cells; /* at most 1024 */
    uint32_t ues;
    uint32_t ue_cells; /* serving cells, over all UEs */
    uint32_t held_uci; /* payloads that wait at once for their commit or slot */
    uint32_t signals;  /* distinct standing CSI-RS and CSI-IM of one cell that cost nothing per UE */
};

enum {
    CORE_MAX_WINDOW_SLOTS = 255,
    CORE_MAX_UCI_BITS = 8192, /* of one part */
};

struct core_settings {
    enum adapt_controller controller; /* of UEs that name none, from when they are next added or changed */
    float bler_ceiling;               /* likewise; 0 for none */
    float target_bler, step_db;       /* of the outer loop */
    uint32_t fresh_ms;   /* CSI turns stale after this long, or after three of its periods if that is more */
    uint32_t lead_slots; /* a ready decision is for a transmission so far after the cell's latest slot */
    uint32_t window_slots; /* how late UCI may come: 1 to CORE_MAX_WINDOW_SLOTS */
    uint32_t hold_slots;   /* how long UCI waits for its commit: below `window_slots` */
    struct shm_params curves;
};

void core_default_limits(struct core_limits *limits);
void core_default_settings(struct core_settings *settings);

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

struct core_received;

/* Where events go. Any function may be NULL; one that is called may query the core, but not change it. What
 * it is given lives only during the call. */
struct core_sink {
    /* The decision of the link at this position of the table was published. */
    void (*decision)(void *context, uint32_t ue_cell);
    /* A payload was decoded, and its reports have been applied. */
    void (*received)(void *context, const struct core_received *received);
    void (*notice)(void *context, const struct core_notice *notice);
    void *context;
};

/* The size of the region that a core with these limits publishes into. */
size_t core_shm_size(const struct core_limits *limits);

/* `region` holds that many zero bytes, aligned to 64, and outlives the core. NULL, with the cause, if a limit
 * or setting is wrong or memory is short. */
struct core *core_new(const struct core_limits *limits, const struct core_settings *settings, void *region,
                      uint64_t instance, struct error *error);
void core_free(struct core *core);

bool core_check_settings(const struct core_limits *limits, const struct core_settings *settings,
                         struct error *error);
bool core_set_settings(struct core *core, const struct core_settings *settings, struct error *error);
void core_set_sink(struct core *core, const struct core_sink *sink);

/* Shows readers of the table that the daemon lives. */
void core_beat(struct core *core, uint64_t monotonic_ns);

const struct shm_reader *core_shm(const struct core *core);
const struct adapt_params *core_params(const struct core *core);
uint32_t core_ue_count(const struct core *core);

/* What named no known cell, and what cells counted before they were removed. */
const struct core_counters *core_other_counters(const struct core *core);

#endif
