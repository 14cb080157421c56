/* What compiling a CSI-MeasConfig needs to know of its cell and its UE. */
#ifndef RRC_COMPILE_CONTEXT_H
#define RRC_COMPILE_CONTEXT_H

#include "rrc/compile/compiled.h"

/* Another serving cell of the same UE. Its BWPs are those with which it was compiled. */
struct rrc_other_cell {
    uint8_t index;
    const struct rrc_config *config; /* from the same pool; NULL if it has none */
};

/* It is read only during a call. */
struct rrc_context {
    uint8_t cell; /* ServCellIndex */
    uint8_t mu;
    struct nr_band bwps[NR_BWP_IDS]; /* the DL BWPs by id; size 0 where there is none */
    /* A report whose `carrier` names another cell takes its resources and BWP from here. */
    const struct rrc_other_cell *others;
    size_t other_count;
    bool cjt_trp_selection; /* CJT reports carry the TRP selection bitmap, which RRC cannot switch on */
    /* A fault of one report disables that report (nr_meas_shared.disabled), with a warning, instead of
     * refusing the configuration. A faulty resource or set is left out, and disables the reports that measure
     * it. */
    bool disable_faulty_reports;
    /* Leaves out reports and trigger states. Where cells measure one another, such a first pass gives each
     * the `others` that it needs. */
    bool resources_only;
};

#endif
