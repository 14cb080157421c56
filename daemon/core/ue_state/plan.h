/* The planner: how to get reports from a UE. A plan changes nothing until it is committed.
 * Every ruling but NR_RULING_OK comes with its cause in `error`, which may be NULL. */
#ifndef CORE_UE_STATE_PLAN_H
#define CORE_UE_STATE_PLAN_H

#include "core/ue_state/ue_state.h"
#include "nr/signalling/mac_ce.h"
#include "timing/commits/grant_search.h"
#include "timing/reports/triggered_rs.h"

enum {
    UE_STATE_PLAN_GRANTS = 33,
    UE_STATE_PLAN_TRANSMISSIONS = 128,
    UE_STATE_PLAN_SLOTS =
        640, /* how far ahead it looks for a slot that works; down to 80 among many states */
};

struct ue_state_wish {
    uint8_t cell;            /* that is to carry the PUSCH, and whose configuration holds the reports */
    uint64_t reports;        /* bit i: the aperiodic report with id i */
    struct nr_search search; /* `first_slot` is the DCI's; `slots` and `csi_request` are not read */
};

struct ue_state_plan {
    /* With NR_RULING_OK. */
    uint8_t codepoint;
    uint8_t grant_count;
    uint8_t transmission_count;
    struct nr_safe_grant grants[UE_STATE_PLAN_GRANTS];
    struct nr_trigger trigger; /* on the first grant: the reports and their sizes */
    struct nr_transmission transmissions[UE_STATE_PLAN_TRANSMISSIONS];

    /* With NR_RULING_NEEDS_SUBSELECTION: it maps the state, and beside it those most used. */
    struct nr_mac_ce subselection;

    uint8_t state; /* that the plan is about, from 0; NR_NO_ID if there is none */
    /* The first DCI slot that works, or NR_SLOT_MAX. After a subselection, the first in which that holds if
     * its HARQ-ACK comes in the slot of the wish. */
    int64_t first_slot;
};

/* The search for a plan. If the wished slot does not work it looks far ahead, so it goes in steps. */
struct ue_state_planner {
    enum nr_ruling ruling; /* these three are the answer, once the search is done */
    struct ue_state_plan plan;
    struct error error;

    /* The rest is the search's own. */
    const struct ue_state *ue;
    struct ue_state_wish wish;
    struct nr_searcher searcher;
    const struct csi_state_carrier *carrier;
    const struct csi_state_carrier *pdcch;
    const struct csi_state_trigger_list *trigger_list;
    unsigned state_count;
    uint8_t states[NR_MAX_TRIGGER_STATES]; /* those that have the wanted reports, the smallest first */
    unsigned ahead, last_ahead; /* the next slot to try and the last, counted from the wished one */
    unsigned next_state;        /* to try in that slot */
    bool will_be_mapped;        /* some later slot has one of the states mapped */
    bool done;
};

/* Prefers the state that brings the fewest other reports. The UE must stay as it is until the search is done.
 */
void ue_state_plan_begin(struct ue_state_planner *planner, const struct ue_state *ue,
                         const struct ue_state_wish *wish);

/* Searches on for about NR_SEARCH_SLICE_WORK, and returns whether the search is done. */
bool ue_state_plan_continue(struct ue_state_planner *planner);

/* Builds the MAC CE that leaves exactly `reports` (by id) active on PUCCH, of those that have a resource on
 * an UL BWP. `sub_masks` is NULL for all sub-configurations, or has a mask by report id. */
enum nr_ruling ue_state_plan_reports(const struct ue_state *ue, unsigned cell, unsigned ul_bwp,
                                     uint64_t reports, const uint8_t *sub_masks, struct nr_mac_ce *ce,
                                     struct error *error);

/* Builds the MAC CE that switches a semi-persistent NZP CSI-RS set, and a CSI-IM set unless that is
 * NR_NO_ID. `tci` has a state for each resource, or one for all; a count of 0 deactivates. */
enum nr_ruling ue_state_plan_sets(const struct ue_state *ue, unsigned cell, unsigned dl_bwp, unsigned nzp_set,
                                  unsigned im_set, const uint8_t *tci, unsigned tci_count,
                                  struct nr_mac_ce *ce, struct error *error);

/* Completes a DCI with SP-CSI-RNTI for a report on PUSCH: its CSI request, and the fields that validation
 * reads. `sub_mask` is 0 for the first state that names the report. */
enum nr_ruling ue_state_plan_sp_dci(const struct ue_state *ue, unsigned cell, unsigned report_id,
                                    unsigned sub_mask, bool activate, struct nr_dci *dci,
                                    struct error *error);

#endif
