/* The validated CSI-MeasConfig of one serving cell, with every reference resolved.
 *
 * All of it is immutable. UEs share equal objects (resources, sets, reports, layouts), so within one pool of
 * configurations two pointers are equal exactly when their objects are. An object lives as long as any
 * configuration that refers to it. A mask of sub-configurations has bit i for reportSubConfigId i. */
#ifndef NR_CONFIG_MEAS_H
#define NR_CONFIG_MEAS_H

#include "nr/config/resource.h"

#include <stddef.h>

struct nr_layout;

enum {
    NR_REPORT_IDS = 48,
    NR_MAX_TRIGGER_STATES = 128,
    NR_MAX_ASSOCIATED_REPORTS = 16,
    NR_MAX_CHANNEL_SETS = 3,
    NR_SUB_CONFIG_IDS = 8,
    NR_NO_PUCCH = 0xff,
};

/* The values are y of TS 38.214 §5.2.5. */
enum nr_reporting {
    NR_REPORTING_APERIODIC,
    NR_REPORTING_SP_PUSCH,
    NR_REPORTING_SP_PUCCH,
    NR_REPORTING_PERIODIC,
};

/* Whether a report of this type is configured on PUCCH: it is periodic, or semi-persistent on PUCCH. */
static inline bool nr_reporting_is_on_pucch(enum nr_reporting type)
{
    return type >= NR_REPORTING_SP_PUCCH;
}

/* The broad class of a report's quantity; its layout has the exact one. */
enum nr_content {
    NR_CONTENT_NONE, /* quantity `none`: nothing is sent */
    NR_CONTENT_CSI,  /* RI, PMI or CQI */
    NR_CONTENT_RSRP,
    NR_CONTENT_SINR,
    NR_CONTENT_TDCP,
};

/* Indexes the slot-offset lists. DCI 0_3 uses those of 0_1. */
enum nr_offset_list {
    NR_OFFSETS_DCI_0_1,
    NR_OFFSETS_DCI_0_2,
};

enum nr_cost_class {
    NR_COST_TRACKING, /* quantity `none` on a tracking set: no CPU */
    NR_COST_SWEEP,    /* any other `none`: one CPU, occupied for Z3 and Z3' */
    NR_COST_RSRP,
    NR_COST_SINR,
    NR_COST_SIMPLE, /* wideband, one resource of at most 4 ports, Type I single-panel or cri-RI-CQI */
    NR_COST_GENERAL,
    NR_COST_NCJT,
    NR_COST_SUB_CONFIGS,
    NR_COST_CJT, /* with more than one TRP */
    NR_COST_DOPPLER,
    NR_COST_TDCP,
};

struct nr_cost {
    uint8_t class;         /* enum nr_cost_class */
    uint8_t delays;        /* TDCP: Y */
    uint8_t n4;            /* Doppler */
    uint8_t spacing_slots; /* Doppler on aperiodic resources: m; otherwise 0 */
    uint8_t single_trp;    /* NCJT: bit k, resource k is also measured on its own */
};

/* What one sub-configuration measures (TS 38.214 §5.2.1.4.2). */
struct nr_sub_config {
    uint64_t resources; /* bit k: the k-th resource of the channel set, and of the CSI-IM set */
    uint8_t id;
    uint8_t ports;
    uint8_t power_offset_db; /* by which the PDSCH is assumed weaker */
};

/* A report together with the resource sets that it measures. The sets belong to the report's `carrier`. */
struct nr_measurement {
    /* More than one only for Release 17 group-based beam reports (2) and TDCP (up to 3). */
    const struct nr_set *channel[NR_MAX_CHANNEL_SETS];
    const struct nr_set *im;               /* or NULL */
    const struct nr_set *nzp_interference; /* or NULL */
    const struct nr_layout *layout;        /* NULL for NR_CONTENT_NONE */
    const struct nr_sub_config *subs;      /* by ascending id */
    uint8_t sub_count;
    uint8_t channel_count;
    struct nr_cost cost; /* read through the functions of nr/config/cost.h */
};

struct nr_slot_offsets {
    const uint8_t *slots;
    uint8_t count;
};

/* A CSI-ReportConfig, less what nr_report_slots holds. */
struct nr_report_config {
    uint8_t id;
    uint8_t type;          /* enum nr_reporting */
    uint8_t content;       /* enum nr_content */
    uint8_t carrier;       /* the serving cell that is measured: this one, unless `carrier` names another */
    uint8_t dl_bwp;        /* of that cell */
    uint8_t cqi_table;     /* 1 to 4; 1 if absent */
    uint8_t sub_mask;      /* all its sub-configurations; 0 if it has none */
    bool restrict_channel; /* timeRestrictionForChannelMeasurements */
    bool restrict_interference;
    uint16_t priority; /* TS 38.214 §5.2.5: the lower value wins */
    /* On PUSCH, by enum nr_offset_list: the list in force for that format, whichever member gave it. */
    struct nr_slot_offsets offsets[2];
    /* An aperiodic report has one for each trigger state. This is that of the first state that names it or,
     * if none does, one on the first sets that fit the report. */
    const struct nr_measurement *measurement;
};

/* When and where a report is sent: what usually differs between the UEs of a cell. */
struct nr_report_slots {
    uint16_t period_slots;     /* 0 if aperiodic */
    uint16_t offset_slots;     /* on PUCCH only */
    uint8_t pucch[NR_BWP_IDS]; /* PUCCH-ResourceId by UL BWP id, or NR_NO_PUCCH */
};

/* A CSI-ReportConfig that contradicts itself or its resources. The UE may still send it, but its size and
 * meaning are unknown. See rrc_context.disable_faulty_reports. */
struct nr_disabled_report {
    uint8_t id;
    uint8_t type;                      /* enum nr_reporting */
    uint8_t carrier;                   /* the serving cell that it would measure, which the UE may not have */
    bool sends;                        /* its quantity is not `none` */
    struct nr_slot_offsets offsets[2]; /* by enum nr_offset_list; empty for a report on PUCCH */
    const char *cause;                 /* the first fault that was found, without the report's id */
};

/* The beams of one aperiodic channel set. */
struct nr_trigger_qcl {
    const uint8_t *tci; /* qcl-info: a TCI-StateId per resource of the set; NULL if absent */
    bool indicated;     /* applyIndicatedTCI-State is present */
    uint16_t second;    /* if so, bit k: resource k uses the second indicated state, not the first */
};

/* A CSI-AssociatedReportConfigInfo. */
struct nr_associated_report {
    const struct nr_report_config *report;
    const struct nr_measurement *measurement;
    struct nr_trigger_qcl qcl[2]; /* of the first two channel sets */
    uint8_t sub_mask;             /* those triggered; 0 if the report has none */
};

struct nr_trigger_state {
    /* Its reports that are not disabled, in priority order; none if it asks for an LTM report. */
    const struct nr_associated_report *associated;
    uint64_t disabled_reports; /* bit i: it also names the disabled report of id i, of any type */
    uint8_t count;
    bool multiplexing_mode; /* ap-CSI-MultiplexingMode: sent on both PUSCH repetitions towards two TRPs */
};

/* A CSI-SemiPersistentOnPUSCH-TriggerState. */
struct nr_sp_trigger_state {
    const struct nr_report_config *report; /* NULL if it asks for a disabled report, or an LTM report */
    uint64_t disabled_reports; /* bit i: it names the disabled report of id i. At most one is set */
    uint8_t sub_mask;
    bool multiplexing_mode;
};

struct nr_meas_shared {
    uint8_t cell; /* ServCellIndex */
    uint8_t mu;
    uint8_t trigger_size[2]; /* bits of the CSI request, by enum nr_offset_list; 0 if absent */
    uint8_t report_count;
    uint8_t disabled_count;
    bool has_faults; /* a report is disabled, or a resource or set is left out */
    uint8_t setting_count;
    uint8_t trigger_count;
    uint8_t sp_trigger_count;
    uint8_t resource_count[2]; /* by enum nr_rs_kind */
    uint8_t set_count[3];      /* by enum nr_rs_kind */
    uint32_t carriers;         /* bit c: a report, even a disabled one, depends on another serving cell c */
    struct nr_band bwps[NR_BWP_IDS]; /* this cell's DL BWPs; size 0 where there is none */

    /* Each by ascending id. */
    const struct nr_report_config *const *reports; /* those that are not disabled */
    const struct nr_disabled_report *disabled;
    const struct nr_setting *const *settings;
    const struct nr_resource *const *resources[2];
    const struct nr_set *const *sets[3];

    /* Each in the configured order. */
    const struct nr_trigger_state *triggers;
    const struct nr_sp_trigger_state *sp_triggers;
};

struct nr_meas {
    const struct nr_meas_shared *shared;
    const struct nr_report_slots *slots;          /* slots[i] belongs to shared->reports[i] */
    const struct nr_report_slots *disabled_slots; /* disabled_slots[i] belongs to shared->disabled[i] */
};

/* Look-ups by id. Each returns NULL, or -1, if the id is not configured. */
int nr_meas_report_index(const struct nr_meas *meas, unsigned id);
const struct nr_report_config *nr_meas_report(const struct nr_meas *meas, unsigned id);
const struct nr_report_slots *nr_meas_slots(const struct nr_meas *meas, unsigned report_id);
const struct nr_disabled_report *nr_meas_disabled(const struct nr_meas *meas, unsigned id);
const struct nr_setting *nr_meas_setting(const struct nr_meas *meas, unsigned id);
const struct nr_set *nr_meas_set(const struct nr_meas *meas, enum nr_rs_kind kind, unsigned id);
const struct nr_resource *nr_meas_resource(const struct nr_meas *meas, enum nr_rs_kind kind, unsigned id);

/* The first CSI-AssociatedReportConfigInfo that names a report, or NULL. */
const struct nr_associated_report *nr_meas_first_associated(const struct nr_meas *meas, unsigned report_id);

/* Slots from the trigger to the resource at `index` of `set`, an aperiodic set of `measurement`.
 * CSI-IM follows the channel set (TS 38.214 §5.2.1.5.1); the resources of a Doppler report are spread
 * out (§5.2.1.4.1); the last two of four tracking resources come a slot later (§5.1.6.1.1). */
unsigned nr_aperiodic_offset(const struct nr_measurement *measurement, const struct nr_set *set,
                             unsigned index);

/* Bit k is set if the sub-configurations of `sub_mask` measure resource k of the channel set. A report
 * without sub-configurations measures all. */
uint64_t nr_measured_resources(const struct nr_measurement *measurement, unsigned sub_mask);

/* "aperiodic", "semiPersistentOnPUSCH" and so on, as RRC names them. */
const char *nr_reporting_name(enum nr_reporting type);
const char *nr_rs_time_name(enum nr_rs_time time);

#endif
