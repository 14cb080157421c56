/* A UE for the tests of ue_state. Every CSI-RS has two ports, so a report on one resource has 7 bits on PUCCH
 * (RI 1, PMI 2, CQI 4), or 5 and up to 2 on PUSCH. */
#ifndef TESTS_CORE_UE_STATE_UE_STATE_FIXTURE_H
#define TESTS_CORE_UE_STATE_UE_STATE_FIXTURE_H

#include "core/ue_state/configure.h"
#include "core/ue_state/events.h"
#include "core/ue_state/plan.h"
#include "core/ue_state/query.h"
#include "core/ue_state/saved.h"
#include "core/ue_state/warnings.h"
#include "support/config.h"
#include "support/test.h"
#include "timing/commits/commit.h"

/* Resource settings, as a report names them. Each has one set with its own number. */
#define ON_PERIODIC "1"        /* resource 1: slots 2 mod 20, symbol 3 */
#define ON_APERIODIC "2"       /* resource 2: one slot after the trigger, symbol 5 */
#define ON_SEMI_PERSISTENT "3" /* resource 3: slots 4 mod 20, symbol 3 */
#define ON_APERIODIC_PAIR "4"  /* resources 4 and 5: in the trigger's slot, symbols 6 and 8 */
#define ON_PERIODIC_PAIR "5"   /* resources 6 and 7: slots 10 and 11 mod 40, symbol 3 */

#define REPORT_WITH(id, setting, type, more)                                                                 \
    "{'reportConfigId':" #id ",'resourcesForChannelMeasurement':" setting ",'reportConfigType':{" type "},"  \
    "'reportQuantity':{'cri-RI-PMI-CQI':null},'reportFreqConfiguration':{'cqi-FormatIndicator':"             \
    "'widebandCQI','pmi-FormatIndicator':'widebandPMI'},'timeRestrictionForChannelMeasurements':"            \
    "'notConfigured','timeRestrictionForInterferenceMeasurements':'notConfigured',"                          \
    "'groupBasedBeamReporting':{'disabled':{}},'cqi-Table':'table1','subbandSize':'value1',"                 \
    "'codebookConfig':{'codebookType':{'type1':{'subType':{'typeI-SinglePanel':{'nrOfAntennaPorts':{'two':"  \
    "{'twoTX-CodebookSubsetRestriction':'fc'}},'typeI-SinglePanel-ri-Restriction':'03'}},"                   \
    "'codebookMode':1}}}" more "}"
#define REPORT(id, setting, type) REPORT_WITH(id, setting, type, "")
#define PUCCH(period, offset, resource)                                                                      \
    "{'reportSlotConfig':{'slots" #period "':" #offset "},"                                                  \
    "'pucch-CSI-ResourceList':[{'uplinkBandwidthPartId':0,'pucch-Resource':" #resource "}]}"
#define PERIODIC(period, offset, resource) "'periodic':" PUCCH(period, offset, resource)
#define SP_PUCCH(period, offset, resource) "'semiPersistentOnPUCCH':" PUCCH(period, offset, resource)
#define SP_PUSCH "'semiPersistentOnPUSCH':{'reportSlotConfig':'sl20','reportSlotOffsetList':[12],'p0alpha':0}"
#define APERIODIC "'aperiodic':{'reportSlotOffsetList':[1,2,3,4,8]}"

#define ENTRY(id, qcl)                                                                                       \
    "{'reportConfigId':" #id ",'resourcesForChannel':{'nzp-CSI-RS':{'resourceSet':1" qcl "}}}"
#define STATE(entries) "{'associatedReportConfigInfoList':[" entries "]}"
#define TRIGGERS(bits, states)                                                                               \
    ",'reportTriggerSize':" #bits ",'aperiodicTriggerStateList':{'setup':[" states "]}"
#define SP_TRIGGER(id)                                                                                       \
    ",'semiPersistentOnPUSCH-TriggerStateList':{'setup':[{'associatedReportConfigInfo':" #id "}]}"

/* The cells that a ue_state_cell can name. The TDD one is DDDSU, with 10 downlink and 2 uplink symbols in S.
 */
enum {
    FIXTURE_FDD_30,
    FIXTURE_TDD_30,
    FIXTURE_FDD_15,
    FIXTURE_FDD_120,
};

const struct ue_state_env *fixture_env(void);

/* How many owners have been released. */
extern unsigned fixture_released;

/* The resources above with these reports. `more` holds further members, each after a comma. */
struct rrc_config *fixture_config(const char *reports, const char *more, const struct rrc_context *context);

/* A UE that lives until the next is made. A NULL setup is one FDD cell of 30 kHz with default capabilities.
 */
struct ue_state *fixture_bare_ue(const struct ue_state_setup *setup);

/* The same, with serving cell 0 configured from slot 0. */
struct ue_state *fixture_ue(const struct ue_state_setup *setup, const char *reports, const char *more);

void fixture_configure(struct ue_state *ue, struct rrc_config *config, int64_t slot, bool pending);

/* What is due, as "pucch7:1,2 pusch:3?": the PUCCH resource, the ids, and "?" if not updated. */
const char *fixture_due_text(const struct ue_state *ue, unsigned cell, int64_t slot, bool pending);
#define assert_due(ue, slot, text) ck_assert_str_eq(fixture_due_text(ue, 0, slot, false), text)

/* A whole search for a plan. `error` may be NULL. */
enum nr_ruling fixture_plan(const struct ue_state *ue, const struct ue_state_wish *wish,
                            struct ue_state_plan *plan, struct error *error);

/* A PDCCH that ends with symbol 1, for a PUSCH that fills its slot. */
struct nr_dci fixture_dci(unsigned csi_request, bool ul_sch, unsigned k2_or_row);

/* Each commits on serving cell 0, growing the log if need be, and returns the name of the ruling. */
const char *fixture_ruling(struct ue_state *ue, struct nr_commit commit);
const char *fixture_send_dci(struct ue_state *ue, int64_t slot, struct nr_dci dci);
const char *fixture_send_ce(struct ue_state *ue, int64_t ack_slot, unsigned lcid, const char *hex);
const char *fixture_switch_bwp(struct ue_state *ue, int64_t slot, unsigned dl_bwp);
#define assert_ok(ruling) ck_assert_str_eq(ruling, "ok")

#endif
