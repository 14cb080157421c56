/* Aperiodic CSI: what a UE makes of a request, and which requests are safe
 * (TS 38.214 §5.2.1.5.1, §5.2.1.6, §5.4). */
#ifndef TIMING_COMMITS_TRIGGER_H
#define TIMING_COMMITS_TRIGGER_H

#include "nr/signalling/ruling.h"
#include "timing/reports/report_size.h"
#include "timing/reports/trigger_states.h"

/* What a CSI request brings. */
struct nr_trigger {
    uint32_t flags; /* all that apply: see nr_flag_bit() */
    uint8_t k2;
    uint8_t report_count;
    uint16_t updated;    /* bit i: the UE must update reports[i] */
    uint32_t part1_bits; /* of the PUSCH */
    uint32_t part2_max_bits;
    struct nr_log_record record; /* `slot` is that of the PUSCH with the CSI, and `id` the trigger state */
    struct nr_due_report reports[NR_STATE_REPORTS]; /* those sent, in priority order, with no `cause` */
};

/* Judges a DCI with a CSI request, sent in a slot of the cell that schedules `cell`. `trigger` is filled if
 * the UE acts on the request. After a refusal only its `record` counts, and only if that is an
 * NR_LOG_IGNORABLE_REQUEST. To count commits that the CSI state does not hold yet, apply them to a copy
 * first. */
enum nr_ruling nr_trigger_check(const struct csi_state_reader *reader, unsigned cell, int64_t dci_slot,
                                const struct nr_dci *dci, struct nr_trigger *trigger);

/* Judges a DCI as nr_trigger_check() does, for a caller who judges many against one CSI state. `forecast`
 * saves working out the UE's CPU occupancy anew for each. */
struct nr_cpu_forecast;
enum nr_ruling nr_trigger_check_with(const struct csi_state_reader *reader, struct nr_cpu_forecast *forecast,
                                     unsigned cell, int64_t dci_slot, const struct nr_dci *dci,
                                     struct nr_trigger *trigger);

#endif
