/* Everything that decides the bits of one CSI report, as plain values. Zero a struct nr_report_spec, fill it
 * in, and pass it to nr_layout_compile. Members that the quantity does not use are not read. */
#ifndef NR_REPORT_SPEC_H
#define NR_REPORT_SPEC_H

#include "nr/beam/beam.h"
#include "nr/beam/tdcp.h"
#include "nr/codebook/type1/type1.h"
#include "nr/codebook/type2/type2.h"
#include "nr/report/subband.h"

enum {
    NR_MAX_CSI_RESOURCES = 8, /* that a CRI chooses among (TS 38.214 §5.2.1.4.2) */
    NR_MAX_SUB_REPORTS = 8,
    NR_MAX_RESOURCE_PAIRS = 2,
};

enum nr_quantity {
    NR_QUANTITY_RI_PMI_CQI,
    NR_QUANTITY_RI_LI_PMI_CQI,
    NR_QUANTITY_RI_I1,
    NR_QUANTITY_RI_I1_CQI,
    NR_QUANTITY_RI_CQI,
    NR_QUANTITY_BEAM, /* every RSRP and SINR quantity */
    NR_QUANTITY_TDCP,
};

/* Whether the quantity reports a whole PMI, and not just i1 or none. */
static inline bool nr_quantity_has_i2(enum nr_quantity quantity)
{
    return quantity == NR_QUANTITY_RI_PMI_CQI || quantity == NR_QUANTITY_RI_LI_PMI_CQI;
}

/* What a Type I report, or one sub-configuration of it, is measured on. */
struct nr_type1_spec {
    /* For cri-RI-CQI only `ports` is read. With a port subset, `ports` counts the ports that are on. */
    struct nr_type1_config codebook;
    /* How many resources the CRI chooses among. `repetition` does not change that: TS 38.331 allows it only
     * for beam reports, so here it is ignored. */
    uint8_t resources;
    /* cri-RI-CQI, by CRI: bit r - 1 is set if non-PMI-PortIndication lists rank r; 0 if it is absent. */
    uint8_t port_ranks[NR_MAX_CSI_RESOURCES];
};

struct nr_sub_config_spec {
    uint8_t id; /* reportSubConfigId */
    uint8_t power_offset_db;
    bool listed;                           /* it has an nzp-CSI-RS-ResourceList */
    uint8_t indices[NR_MAX_CSI_RESOURCES]; /* if `listed`: by CRI, the resource's index in the channel set */
    uint32_t port_subset;                  /* bit p: port 3000 + p is on; 0 without a portSubsetIndicator */
    struct nr_type1_spec type1;            /* complete, with the report's values where it overrides none */
};

/* Non-coherent joint transmission. Group 1 is the first `group1_resources` of the set, Group 2 the rest.
 * The report's own codebook holds the restriction of Group 1, and ri-RestrictionSTRP. */
struct nr_ncjt_spec {
    uint8_t mode;        /* csi-ReportMode: 1 or 2; 0 if the set has no groups */
    uint8_t single_trps; /* numberOfSingleTRP-CSI-Mode1 */
    bool shared;         /* sharedCMR */
    uint8_t group1_resources;
    uint8_t pair_count;
    uint8_t pairs[NR_MAX_RESOURCE_PAIRS][2]; /* an index within Group 1, and one within Group 2, from 0 */
    uint8_t pair_ranks; /* ri-RestrictionSDM: bits 0 to 3 allow {1,1}, {1,2}, {2,1}, {2,2} */
    uint8_t group2_subset[NR_TYPE1_SUBSET_OCTETS]; /* as nr_type1_config.subset */
};

struct nr_report_spec {
    uint8_t quantity;              /* enum nr_quantity */
    bool for_pucch;                /* periodic or semiPersistentOnPUCCH; it has this layout even on a PUSCH */
    bool subband_cqi, subband_pmi; /* the format indicators */
    bool four_bit_cqi;             /* cqi-BitsPerSubband */
    struct nr_reporting_band band; /* `reported` is 0 if csi-ReportingBand is absent: the whole BWP */

    bool is_type2; /* whether `type2` is read, or `type1` */
    struct nr_type2_config type2;
    struct nr_type1_spec type1;
    struct nr_ncjt_spec ncjt;
    uint8_t sub_count;                                  /* if not 0, `subs` replaces `type1` */
    struct nr_sub_config_spec subs[NR_MAX_SUB_REPORTS]; /* by ascending id */

    struct nr_beam_config beam;
    struct nr_tdcp_config tdcp;
};

/* "cri-RI-PMI-CQI" and so on, as RRC names them; "beam" for all RSRP and SINR quantities. */
const char *nr_quantity_name(enum nr_quantity quantity);

#endif
