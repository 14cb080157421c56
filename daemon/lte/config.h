/* From what RRC signals to a UE's CSI state: TS 36.213 §7.2.2, for one serving cell and one subframe set. */
#ifndef LTE_CONFIG_H
#define LTE_CONFIG_H

#include "base/error.h"
#include "shm/layout/lte.h"

/* CQI-ReportPeriodic-r10. All zeros is `release`. */
struct lte_config {
    bool setup;
    uint16_t pucch_resource;
    bool has_p1;
    uint16_t pucch_resource_p1;
    uint16_t cqi_pmi_index;
    bool has_ri;
    uint16_t ri_index;
    bool subband;
    uint8_t submode;          /* wideband: csi-ReportMode as 1 or 2; 0 if absent */
    uint8_t cycles;           /* subband: k */
    uint8_t first_pmi_factor; /* subband: periodicityFactor as 2 or 4 */
    bool with_harq_ack;
    bool masked;
};

/* What the rest of RRC says. The members are wide so that any peer's value can be refused. */
struct lte_context {
    uint32_t prbs;
    bool tdd;
    uint32_t tdd_config; /* the UL/DL configuration, 0 to 6 */
    uint32_t ports;      /* CRS ports, or CSI-RS ports in TM9 */
    uint32_t tm;         /* 1 to 9 */
    uint32_t layers;     /* the UE's most: 1, 2, 4 or 8; 0 for as many as there are ports */
    uint32_t first_rank; /* the lowest that codebookSubsetRestriction allows; 0 for 1 */
    bool without_pmi;    /* TM8 and TM9: pmi-RI-Report is absent */
};

/* Checks only what belongs to the cell: `prbs`, `tdd` and `tdd_config`. */
bool lte_check_cell(const struct lte_context *context, struct error *error);

/* Gives the schedule, and the state of a UE that has not yet reported. A refusal leaves `csi_state` as it
 * was. */
bool lte_compile(const struct lte_config *config, const struct lte_context *context,
                 struct lte_csi_state *csi_state, const struct warnings *warnings, struct error *error);

/* "1-0", "1-1", "2-0", "2-1", or "none". */
const char *lte_mode_name(enum lte_mode mode);

#endif
