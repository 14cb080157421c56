/* A user's record of SINR over time: one value a line, or a table with a header as spreadsheets save it. */
#ifndef CTL_SIM_TRACE_H
#define CTL_SIM_TRACE_H

#include "base/error.h"

#include <stddef.h>

struct ctl_trace {
    float *sinr_db; /* the caller frees it */
    size_t count;
    float step_ms;
};

/*
 * The SINR is in the column whose name holds "SINR" or "SNR". The samples are `step_ms` apart; if that is 0,
 * as a column of times in s or ms says, and without one 1 ms. The error names the file and the line.
 */
bool ctl_trace_read(const char *path, float step_ms, struct ctl_trace *trace, struct error *error);

#endif
