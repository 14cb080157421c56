/* When a UE neither sends nor measures: outside the DRX Active Time, and in measurement gaps. */
#ifndef TIMING_STATE_SILENCE_H
#define TIMING_STATE_SILENCE_H

#include "timing/state/reader.h"

enum {
    /* The longest time without a valid downlink slot: an uplink run between two of the longest gaps. */
    NR_LONGEST_INVALID_MS = 60
};

/* Bit k: silence of kind k (enum nr_silence) covers the start or the end of the slot. */
unsigned nr_silence(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                    int64_t slot);

/* The slot before the measurement gap that covers the start or the end of `slot`; `slot` itself if none does.
 */
int64_t nr_slot_before_gap(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                           int64_t slot);

/* The most ticks by which the UE's measurement gaps move a reference resource back; 0 if it has none. */
int64_t nr_gap_ticks(const struct csi_state_reader *reader);

/* The occasions of one periodic or semi-persistent resource, of which a report needs `count` in a row. */
struct nr_occasions {
    const struct csi_state_carrier *carrier;
    const struct csi_state_signal *signal;
    unsigned count;
};

struct nr_occasions nr_occasions_of(const struct csi_state_reader *reader,
                                    const struct csi_state_report *report,
                                    const struct csi_state_signal *signal);

/* Whether the UE is awake for enough of the occasions between two slots, both included (TS 38.214 §5.2.2.5).
 * Silence is not looked at if `first` is NR_SLOT_MIN, which stands for "since always". */
bool nr_is_received(const struct csi_state_reader *reader, const struct nr_occasions *occasions,
                    int64_t first, int64_t last);

#endif
