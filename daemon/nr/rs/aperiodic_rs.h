/* How soon an aperiodic CSI-RS may follow its PDCCH, and with which beam the UE receives it:
 * TS 38.214 §5.2.1.5.1 and §5.2.1.5.1a. Its slot is nr_slot_across() plus the triggering offset. */
#ifndef NR_RS_APERIODIC_RS_H
#define NR_RS_APERIODIC_RS_H

#include "nr/tdd/clock.h"

/* Where the UE takes its receive beam from. With NR_QCL_DEFAULT_CORESET, _POOL, _TWO_TCI, _UNIFIED and
 * _PDSCH, another downlink signal with an indicated TCI state on the same symbols comes first. */
enum nr_qcl {
    NR_QCL_CONFIGURED,      /* the TCI state that the trigger state, MAC CE or resource names */
    NR_QCL_UNIFIED,         /* the indicated unified TCI state, or the first of two */
    NR_QCL_UNIFIED_SECOND,  /* the second of two */
    NR_QCL_DEFAULT_CORESET, /* that of the lowest CORESET of the latest monitored slot */
    NR_QCL_DEFAULT_POOL,    /* that of the lowest CORESET in the PDCCH's coresetPoolIndex */
    NR_QCL_DEFAULT_TWO_TCI, /* the first state of the lowest TCI codepoint that has two */
    NR_QCL_DEFAULT_UNIFIED, /* the indicated unified TCI state */
    NR_QCL_DEFAULT_PDSCH,   /* the lowest activated PDSCH TCI state of the CSI-RS's cell */
    NR_QCL_UNDEFINED,       /* below the threshold, and no default applies */
    NR_QCL_NONE,            /* CSI-IM, or a resource for which nothing is configured */
};

/* What RRC has set up on the cell of the CSI-RS, outside CSI-MeasConfig. All false suits most cells. */
struct nr_qcl_setup {
    bool default_per_pool; /* enableDefaultTCI-StatePerCoresetPoolIndex, with two pools */
    bool two_default_tci;  /* enableTwoDefaultTCI-States, with a codepoint that has two states */
    bool unified_tci;      /* dl-OrJointTCI-StateList */
    bool other_pci;        /* the indicated unified TCI state belongs to another PCI */
    bool no_coreset;       /* the BWP has no CORESET */
    bool default_for_ccs;  /* enableDefaultBeamForCCS */
    bool beam_switch_r16;  /* enableBeamSwitchTiming */
};

enum nr_qcl nr_qcl_default(const struct nr_qcl_setup *setup, bool same_numerology);

struct nr_beam_switch {
    uint16_t symbols;     /* beamSwitchTiming; 0 if the UE reports none, as in FR1 */
    uint16_t r16_symbols; /* beamSwitchTiming-r16; 0 if the UE reports none */
    bool enabled_r16;     /* enableBeamSwitchTiming */
    bool trs;             /* of the set */
    bool repetition_on;
};

/* The offset, in CSI-RS symbols, from which the indicated TCI state applies. It includes the delay d. */
unsigned nr_qcl_threshold(const struct nr_beam_switch *timing, unsigned pdcch_mu, unsigned rs_mu);

/* The first tick at which a CSI-RS can be measured, after a PDCCH that ends at `pdcch_end`. With one
 * numerology this is the start of the PDCCH's last symbol. */
int64_t nr_aperiodic_rs_earliest(struct nr_clock pdcch, int64_t pdcch_end, struct nr_clock rs);

#endif
