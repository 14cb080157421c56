/* The slots in which a UE can have anything to send, so that a cell need not look at its other UEs. */
#ifndef TIMING_REPORTS_REPORT_SLOTS_H
#define TIMING_REPORTS_REPORT_SLOTS_H

#include "timing/state/reader.h"

enum {
    NR_ONE_SHOT_PERIOD = 320 /* a single slot is listed with this period */
};

/* The slots n of a cell with n mod period = offset. */

struct nr_key {
    uint16_t timing; /* the cell's place in struct nr_cells */
    uint16_t period_slots;
    uint16_t offset_slots;
};

/* Lists, each once, the sets of slots outside which the UE never has a report due. They cover reports on
 * PUCCH that are inactive or pending too. Returns how many were written, which is at most the number of
 * periodic and semi-persistent reports plus that of log records. */
unsigned nr_keys(const struct csi_state_reader *reader, struct nr_key *keys, unsigned capacity);

#endif
