/* A report that is due, with its sizes and CPUs for the sub-configurations that are sent: TS 38.214 §5.2.3.
 */
#ifndef TIMING_REPORTS_REPORT_SIZE_H
#define TIMING_REPORTS_REPORT_SIZE_H

#include "timing/state/reader.h"

/* Its pointers lead into the UE's CSI state. */
struct nr_due_report {
    const struct csi_state_report *setting; /* its CSI-ReportConfig: id, type, priority and so on */
    const struct nr_log_record *cause;      /* its trigger or activation; NULL if periodic */
    int64_t slot;           /* in which it was to be sent before it moved, on the cell that was to carry it */
    int64_t reference_slot; /* of the CSI reference resource, unless the report is aperiodic */
    uint16_t part1_bits;
    uint16_t part2_max_bits;
    uint16_t map;        /* its FAPI map, which has a piece for each sub-configuration */
    uint8_t cell;        /* the ServCellIndex of the cell whose configuration holds it */
    uint8_t sub_mask;    /* by reportSubConfigId; 0 if it has none */
    uint8_t state_index; /* aperiodic: its place in the trigger state */
    bool optional;       /* the standard lets the UE leave it out */
};

/* A report with the sizes of the sub-configurations in `sub_mask`. The caller fills in when and why it is
 * due. */
struct nr_due_report nr_sized_report(const struct csi_state_reader *reader,
                                     const struct csi_state_report *setting, unsigned sub_mask);

/* How many CSI processing units the sub-configurations in `sub_mask` occupy together. */
unsigned nr_report_cpus(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        unsigned sub_mask);

/* The most bits in the first `groups` (1 to 3) groups of a report's Part 2, at a rank (0 for any). */
unsigned nr_due_part2_bits(const struct csi_state_reader *reader, const struct nr_due_report *report,
                           unsigned rank, unsigned groups);

#endif
