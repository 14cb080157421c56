/* Diagnostics: the state of the handle, the daemon and its UEs. */
#ifndef CSID_DIAGNOSTICS_H
#define CSID_DIAGNOSTICS_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

struct csid_health {
    enum csid_connection connection;
    uint32_t outstanding; /* changes and commits that csid has not acknowledged */
    uint32_t ues;         /* that this handle would restore */
    uint64_t instance;    /* differs between runs of the daemon */
    uint64_t outages;
    uint64_t dropped_slots, dropped_uci, dropped_harq; /* for a full queue, or while csid was down */
    uint64_t dropped_events;                           /* that were not polled in time */
    uint64_t lost_commits;                             /* commits and snapshots that could not be kept */
    uint64_t skipped_ues;  /* times that csid_due() left out a UE that needs a later libcsid */
    uint64_t memory_bytes; /* the most of csid_options.memory_bytes that was ever needed */
    uint64_t reserved[8];
};

/* LOCAL: never blocks. The state of the connection, and what the handle has had to drop. */
void csid_health(const struct csid *csid, struct csid_health *health);

struct csid_counter {
    const char *name;
    uint64_t value;
};

struct csid_cell_status {
    struct csid_cell cell;
    bool started; /* it has had a slot */
    struct csid_time now;
    uint32_t epoch;
    uint32_t ues;
    const struct csid_counter *counters;
    size_t counter_count;
    uint64_t reserved[4];
};

struct csid_status {
    const char *release;
    uint64_t instance, uptime_ms, resident_bytes;
    uint32_t ues, connections;
    const struct csid_cell_status *cells;
    size_t cell_count;
    const struct csid_counter *counters;
    size_t counter_count;
    uint64_t reserved[8];
};

/* CONTROL: blocks. The daemon's counters, and the list of its cells. */
int csid_status(struct csid *csid, struct csid_status *status);

struct csid_ue_summary {
    uint64_t id;
    uint16_t rnti;
    const uint32_t *cells;
    size_t cell_count;
    uint64_t reserved[4];
};

/* CONTROL: blocks. One page of the UEs of a cell, or of all cells if `cell` is NULL. Returns their count.
 * Start with a `page` of 0, and go on until it is 0 again. */
int csid_list_ues(struct csid *csid, const uint32_t *cell, uint32_t *page,
                  const struct csid_ue_summary **ues);

struct csid_report_status {
    uint8_t id;
    bool active, suspended; /* if semi-persistent */
    const char *type, *quantity;
    uint32_t period_slots, offset_slots;
    uint32_t part1_bits, part2_max_bits;
    uint64_t reserved[2];
};

/* A serving cell in its latest slot. */
struct csid_serving_status {
    uint32_t cell;
    uint8_t index, dl_bwp, ul_bwp;
    bool active, silent, pending;
    uint8_t cpus, busy_cpus[CSID_SLOT_SYMBOLS];
    uint64_t active_nzp_sets, active_im_sets; /* bit i: the set with id i */
    struct csid_bytes uper, pending_uper;     /* its whole configuration */
    const struct csid_report_status *reports;
    size_t report_count;
    uint64_t reserved[6];
};

struct csid_ue_status {
    uint16_t rnti;
    uint32_t generation;
    const struct csid_serving_status *cells;
    size_t cell_count;
    uint64_t reserved[5];
};

/* CONTROL: blocks. A UE's serving cells and reports, as they are in the latest slot. */
int csid_ue_status(struct csid *csid, uint64_t ue, struct csid_ue_status *status);

/* Why a UE has its MCS; decision.proto explains each member. */
struct csid_explanation {
    enum csid_controller controller;
    struct csid_choice choice;
    float sigma_db, reported_db, bias_db, bias_sigma_db, rank_loss_db, fading_db;
    float coherence_ms, recent_bler, bler_ceiling;
    bool cautious;
    uint32_t feedbacks;
    uint64_t age_slots;
    uint64_t reserved[6];
};

/* CONTROL: blocks. The estimate behind a UE's decision on one cell. */
int csid_explain(struct csid *csid, uint64_t ue, uint32_t cell, struct csid_explanation *explanation);

/* CONTROL: blocks. Any request of the protocol: an encoded csid.v1.Request in, the encoded Reply out. What it
 * changes is not replayed after a restart. */
int csid_request(struct csid *csid, struct csid_bytes request, struct csid_bytes *reply);

#endif
