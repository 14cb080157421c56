/* The MAC CEs and the DCI that activate and deactivate semi-persistent reports and resource sets (TS 38.214
 * §5.2.1.5.2), and the MAC CE that subselects aperiodic trigger states (§5.2.1.5.1). */
#ifndef TIMING_COMMITS_SEMI_PERSISTENT_H
#define TIMING_COMMITS_SEMI_PERSISTENT_H

#include "timing/commits/draft.h"

/* Each judges the draft's commit, and adds the log records that it causes. */
enum nr_ruling nr_judge_mac_ce(struct nr_draft *draft);
enum nr_ruling nr_judge_sp_dci(struct nr_draft *draft);

/* The semi-persistent reports that the bits S_0 to S_3 of a MAC CE for an UL BWP stand for (TS 38.321
 * §6.1.3.16). Returns how many there are. */
unsigned nr_addressed_reports(const struct csi_state_reader *reader, int config, unsigned ul_bwp,
                              const struct csi_state_report *reports[NR_MAC_CE_REPORTS]);

/* The semi-persistent sets of a DL BWP that one MAC CE names; `im_id` may be NR_NO_ID. False if there
 * are none such. */
bool nr_find_sets(const struct csi_state_reader *reader, int config, unsigned dl_bwp, unsigned nzp_id,
                  unsigned im_id, const struct csi_state_set **nzp, const struct csi_state_set **im);

/* The BWP id for which a BWP field of 0 stands (TS 38.212 §7.3.1.1.2). */
static inline unsigned nr_first_bwp(const struct csi_state_carrier *carrier)
{
    return carrier->flags & NR_CARRIER_FOUR_BWPS ? 1 : 0;
}

#endif
