/* How old a report is when it comes, and whether the UE had to refresh it: TS 38.214 §5.2.1.6, §5.2.2.5,
 * §5.4. */
#ifndef TIMING_DUE_UPDATE_STATUS_H
#define TIMING_DUE_UPDATE_STATUS_H

#include "timing/reports/report_size.h"

/* Why a UE need not have refreshed a report. Each rests only on what the caller has stated or committed, and
 * never on a guess of the UE's capabilities. */
enum nr_outdated {
    NR_NOT_OUTDATED,
    NR_OUTDATED_NO_CPU,
    NR_OUTDATED_SET_INACTIVE, /* a semi-persistent set that it measures is switched off */
    NR_OUTDATED_BY_REQUEST,   /* its request left too little time, or no CSI-RS that the UE could receive */
};

struct nr_update_status {
    int64_t reference_slot; /* of the measured cell: the report's age counts from it */
    bool updated;
    uint8_t outdated; /* enum nr_outdated */
};

struct nr_update_status nr_due_update_status(const struct csi_state_reader *reader,
                                             const struct nr_due_report *report);

/* The cause in words, as a constant. */
const char *nr_outdated_text(enum nr_outdated outdated);

#endif
