/* The CSI reference resource, and whether the UE has measured by then: TS 38.214 §5.2.2.5.
 *
 * A report describes the channel in one downlink slot before it, its reference resource. The UE may skip a
 * report until each of its resources has had an occasion in or before that slot. */
#ifndef TIMING_REPORTS_REFERENCE_RESOURCE_H
#define TIMING_REPORTS_REFERENCE_RESOURCE_H

#include "timing/state/active.h"

/* How many milliseconds, at least, the reference resource of a periodic or semi-persistent report lies before
 * it. */
static inline int nr_reference_ms(const struct csi_state_report *report)
{
    return report->flags & NR_REPORT_MULTIPLE_CMR ? 5 : 4;
}

/* The latest valid downlink slot that is not after `slot` (TS 38.214 §5.2.2.5); NR_SLOT_MIN if there is none.
 */
int64_t nr_valid_downlink(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                          int64_t slot);

/* The earliest occasion of a periodic or semi-persistent resource that goes into a report whose reference
 * resource is in `slot`. Most reports use only the latest occasion; a Doppler report uses several. */
int64_t nr_first_used_occasion(const struct csi_state_report *report, const struct csi_state_signal *signal,
                               int64_t slot);

/* Whether a periodic or semi-persistent resource was received between two slots of the measured cell, both
 * included. The occasions of a semi-persistent one count only while its set is active. */
bool nr_was_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                     const struct csi_state_signal *signal, int64_t since, int64_t reference);

/* The slot, of the measured cell, in which a report was last configured; NR_SLOT_MIN if that was long ago. */
int64_t nr_configured_in(const struct csi_state_reader *reader, const struct csi_state_report *report);

/* Whether the UE has received each periodic or semi-persistent resource of a report by the reference slot.
 * Only occasions from `since` on, and since the report was last configured, count. Both slots are of the
 * measured cell. */
bool nr_is_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                    unsigned sub_mask, int64_t since, int64_t reference);

/* Whether all semi-persistent sets that a report measures are still active in its reference slot. */
bool nr_sets_are_active(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        int64_t reference);

#endif
