/* What `csictl top` shows: the daemon at one moment, with rates since the moment before. */
#ifndef CTL_LIVE_TOP_SAMPLE_H
#define CTL_LIVE_TOP_SAMPLE_H

#include "ctl/live/roster.h"

/* X(NAME, member in JSON, title, the counters that it sums) */
#define CTL_RATES(X)                                                                                         \
    X(SLOTS, "slots_per_s", "Slots/s", "slots_indicated")                                                    \
    X(REPORTS, "reports_per_s", "Reports/s", "reports_used")                                                 \
    X(LOST, "lost_per_s", "Lost/s", "uci_crc_failed", "uci_dtx", "occasions_missed")                         \
    X(FAULTS, "faults_per_s", "Faults/s", "uci_unexpected", "uci_wrong_length", "uci_ambiguous",             \
      "uci_refused", "reports_refused", "slots_refused", "harq_refused", "triggers_refused",                 \
      "commits_refused")                                                                                     \
    X(ACKS, "acks_per_s", "ACK/s", "harq_ack")                                                               \
    X(NACKS, "nacks_per_s", "NACK/s", "harq_nack")

enum ctl_rate {
#define X(NAME, member, title, ...) CTL_RATE_##NAME,
    CTL_RATES(X)
#undef X
    CTL_RATE_COUNT
};

struct ctl_cell_sample {
    uint32_t id, ues;
    char name[64];
    struct ctl_word now;
    uint64_t totals[CTL_RATE_COUNT];
    double rates[CTL_RATE_COUNT];
    bool has_rates; /* not until it has been seen twice in one run of the daemon */
};

/* Start as `{0}`. */
struct ctl_sample {
    bool answered; /* otherwise it has no cells and no UEs, and the call's error says why */
    double taken_s;
    uint64_t instance, uptime_ms, resident_bytes;
    uint32_t ues, connections;
    struct ctl_word release;
    struct ctl_cell_sample *cells;
    size_t cell_count;
    struct ctl_roster roster; /* not sorted */
};

/* Replaces the sample. If `cell` has gone, it is no longer given, and the roster has all UEs. */
void ctl_sample_take(struct ctl_daemon *daemon, struct ctl_optional *cell, struct ctl_sample *sample);
void ctl_sample_free(struct ctl_sample *sample);

/* With the first `rows` of the roster. */
cJSON *ctl_sample_json(const struct ctl_sample *sample, size_t rows);

#endif
