/* A recording is "CSIDREC" and an octet with its format, then records. Each is a Record
 * (csid/v1/stored.proto) between its length, as a varint, and its CRC-32, little-endian. */
#ifndef SERVER_RECORD_FORMAT_H
#define SERVER_RECORD_FORMAT_H

#include "csid/v1/stored.pb-c.h"

#define RECORD_MAGIC "CSIDREC"
#define RECORD_KIND(name) CSID__V1__RECORD__KIND_##name

enum {
    RECORD_FORMAT = 1,
    RECORD_HEAD_SIZE = 8,
    RECORD_CRC_SIZE = 4,
    RECORD_MAX_SIZE = 16 << 20,
};

/* X(field of Record.Settings, the member of `limits` or `settings` that it records) */
#define RECORD_SETTINGS(X)                                                                                   \
    X(cells, limits->core.cells)                                                                             \
    X(ues, limits->core.ues)                                                                                 \
    X(links, limits->core.ue_cells)                                                                          \
    X(held_uci, limits->core.held_uci)                                                                       \
    X(signals, limits->core.signals)                                                                         \
    X(frame_bytes, limits->frame_bytes)                                                                      \
    X(silence_ms, settings->silence_ms)                                                                      \
    X(disable_faulty_reports, settings->disable_faulty_reports)                                              \
    X(bler_ceiling, settings->core.bler_ceiling)                                                             \
    X(target_bler, settings->core.target_bler)                                                               \
    X(step_db, settings->core.step_db)                                                                       \
    X(fresh_ms, settings->core.fresh_ms)                                                                     \
    X(lead_slots, settings->core.lead_slots)                                                                 \
    X(window_slots, settings->core.window_slots)                                                             \
    X(hold_slots, settings->core.hold_slots)

#endif
