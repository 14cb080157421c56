/* What the core counts, per cell. The names are public, as the names of metrics. */
#ifndef CORE_MODEL_COUNTERS_H
#define CORE_MODEL_COUNTERS_H

#include <stdint.h>

#include "nr/mcs/mcs.h"

/* X(NAME, family, outcome, help). Those of one family stand together, and share its help. */
#define CORE_COUNTERS(X)                                                                                     \
    X(SLOTS, "slots", "indicated", "Slots of the cell")                                                      \
    X(SLOTS_SKIPPED, "slots", "skipped", "")                                                                 \
    X(SLOTS_REFUSED, "slots", "refused", "")                                                                 \
    X(UCI_DECODED, "uci", "decoded", "Payloads of CSI from the PHY")                                         \
    X(UCI_CRC_FAILED, "uci", "crc_failed", "")                                                               \
    X(UCI_DTX, "uci", "dtx", "")                                                                             \
    X(UCI_UNEXPECTED, "uci", "unexpected", "")                                                               \
    X(UCI_WRONG_LENGTH, "uci", "wrong_length", "")                                                           \
    X(UCI_AMBIGUOUS, "uci", "ambiguous", "")                                                                 \
    X(UCI_DISABLED_REPORT, "uci", "disabled_report", "")                                                     \
    X(UCI_REFUSED, "uci", "refused", "")                                                                     \
    X(OCCASIONS_MISSED, "occasions", "missed",                                                               \
      "Occasions for which the PHY sent nothing, or that found no room")                                     \
    X(OCCASIONS_DROPPED, "occasions", "dropped", "")                                                         \
    X(REPORTS_USED, "reports", "used", "CSI reports within decoded payloads")                                \
    X(REPORTS_NOT_UPDATED, "reports", "not_updated", "")                                                     \
    X(REPORTS_SET_ASIDE, "reports", "set_aside", "")                                                         \
    X(REPORTS_REFUSED, "reports", "refused", "")                                                             \
    X(PART2_WHOLE, "part2", "whole", "Payloads that announced a Part 2")                                     \
    X(PART2_OMITTED, "part2", "omitted", "")                                                                 \
    X(PART2_LOST, "part2", "lost", "")                                                                       \
    X(TRIGGERS_OK, "triggers", "ok", "Committed DCIs with a CSI request")                                    \
    X(TRIGGERS_FLAGGED, "triggers", "flagged", "")                                                           \
    X(TRIGGERS_REFUSED, "triggers", "refused", "")                                                           \
    X(COMMITS_OK, "commits", "ok", "Other commits")                                                          \
    X(COMMITS_FLAGGED, "commits", "flagged", "")                                                             \
    X(COMMITS_REFUSED, "commits", "refused", "")                                                             \
    X(HARQ_ACK, "harq", "ack", "HARQ feedback; ack and nack count first transmissions only")                 \
    X(HARQ_NACK, "harq", "nack", "")                                                                         \
    X(HARQ_DTX, "harq", "dtx", "")                                                                           \
    X(HARQ_RETRANSMISSION, "harq", "retransmission", "")                                                     \
    X(HARQ_REFUSED, "harq", "refused", "")

enum core_counter {
#define X(NAME, family, outcome, help) CORE_##NAME,
    CORE_COUNTERS(X)
#undef X
    CORE_COUNTER_COUNT
};

struct core_counters {
    uint64_t of[CORE_COUNTER_COUNT];
    uint64_t mcs[NR_MCS_INDICES]; /* first transmissions, by the MCS that their feedback named */
};

#endif
