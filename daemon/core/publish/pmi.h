/* The last PMI of each rank that a UE has reported on a cell. */
#ifndef CORE_PUBLISH_PMI_H
#define CORE_PUBLISH_PMI_H

#include "core/model/ue_cell.h"

/* Whether the decision has all of such a report's PMI. Otherwise the whole report is stored as well. */
static inline bool core_pmi_fits_decision(const struct nr_layout *layout)
{
    return nr_layout_is_single_type1(layout) && !layout->subband_pmi;
}

/* Grows `pmis` for all that `config` reports about a serving cell. False if memory is short. */
bool core_reserve_pmis(struct core *core, struct core_pmis *pmis, unsigned serving_cell,
                       const struct rrc_config *config);

void core_free_pmis(struct core *core, struct core_pmis *pmis);

/* Stores the PMI of a sub-report that was sent in `slot`. Call it while the decision is open. */
void core_store_pmi(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                    const struct nr_csi *csi, unsigned sub_report, int64_t slot);

/* Drops the PMIs whose layouts are not in the UE's newest confirmed configuration. */
void core_review_pmis(struct core *core, struct core_ue_cell *ue_cell);

#endif
