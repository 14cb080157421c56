/* An NR UE's CSI state: all that decides which CSI it sends and when, as one block of memory without
 * pointers.
 *
 * This layout is public, since the block goes into shared memory as it is. It holds a header, a directory,
 * the sections that are not empty, and last a log. The sections follow from the UE's RRC configuration. The
 * log has a record of each thing that the MAC has committed since, with the slot in which it takes effect. So
 * the state answers for any slot ahead, and need not be written again merely because time passes.
 *
 * Records only ever grow at their end, and a reader steps by their stride and skips kinds that it does not
 * know. Integers are in the machine's order. The block and each section start on a multiple of 8 octets.
 * Every `cell` is a ServCellIndex, and every slot is one of that cell. A CPU is a CSI processing unit
 * (TS 38.214 §5.2.1.6). */
#ifndef SHM_LAYOUT_CSI_STATE_H
#define SHM_LAYOUT_CSI_STATE_H

#include "shm/layout/cell_timing.h"

enum {
    CSI_STATE_VERSION = 1,
    CSI_STATE_MAX_PERIODIC = 256,
    CSI_STATE_MAX_LOG = 4096,
    CSI_STATE_MAX_CPUS = 32,
    NR_SERVING_CELLS = 32,
    CSI_STATE_BWPS = 5,
    CSI_STATE_RANKS = 8,
    CSI_STATE_GROUPS = 3,
    CSI_STATE_TCI_CHUNK = 16,
    NR_NO_ID = 0xff, /* stands for "none" in any 8-bit id */
    NR_NO_MAP = 0xffff,
    NR_CPU_PATTERN_BITS = 512,
};

enum csi_state_flag {
    CSI_STATE_CPUS_SUFFICIENT = 1, /* periodic and semi-persistent reports alone never run out of CPUs */
    CSI_STATE_INACTIVE_BWP = 2,    /* csi-TriggerStateNon-ActiveBWP */
    CSI_STATE_SEMI_PERSISTENT = 4, /* it has semi-persistent reports */
    /* The UE's CPUs, or those that a report takes, rest on a capability that the caller has not stated. A
     * lack of CPUs then counts in the rulings on triggers, but sets no report aside. */
    CSI_STATE_GUESSED_CPUS = 8,
};

struct csi_state {
    uint32_t size; /* octets, with the log */
    uint8_t version;
    uint8_t section_count; /* the length of the directory, which follows this header */
    uint8_t log_stride;
    uint8_t flags; /* enum csi_state_flag */
    uint8_t cpus;  /* across carriers */
    uint8_t reserved;
    uint16_t advance_ticks; /* timing advance */
    uint16_t max_resources; /* active at once, across carriers */
    uint16_t max_ports;
};

enum csi_section {
    CSI_SECTION_CARRIERS,          /* struct csi_state_carrier */
    CSI_SECTION_CONFIGS,           /* struct csi_state_config */
    CSI_SECTION_PERIODIC_REPORTS,  /* struct csi_state_report: periodic and semi-persistent, by configuration
                                      and id */
    CSI_SECTION_SIGNALS,           /* struct csi_state_signal */
    CSI_SECTION_REPORT_SIZES,      /* struct csi_state_report_size */
    CSI_SECTION_PUCCHS,            /* struct csi_state_pucch */
    CSI_SECTION_SETS,              /* struct csi_state_set */
    CSI_SECTION_TRIGGER_LISTS,     /* struct csi_state_trigger_list */
    CSI_SECTION_TRIGGER_STATES,    /* struct csi_state_trigger_state */
    CSI_SECTION_APERIODIC_REPORTS, /* struct csi_state_report: aperiodic */
    CSI_SECTION_NUMBERS,           /* uint16_t: lists that other records point into */
    CSI_SECTION_LOADS,             /* struct csi_state_load */
    CSI_SECTION_CPU_PATTERNS,      /* struct nr_cpu_pattern: one for each of CSI_SECTION_PERIODIC_REPORTS */
    CSI_SECTIONS,
};

struct csi_state_section {
    uint8_t kind; /* enum csi_section */
    uint8_t stride;
    uint16_t count;
};

enum nr_carrier_flag {
    NR_CARRIER_ACTIVE = 1,
    NR_CARRIER_FOUR_BWPS = 2, /* it has BWPs 1 to 4, so a BWP field holds the id less one */
};

/* A serving cell, in the state that it has before the first record of the log. */
struct csi_state_carrier {
    int64_t since; /* the slot of its last activation or BWP switch */
    struct nr_clock clock;
    uint16_t timing; /* the index of its cell in the shared memory */
    uint8_t cell;
    uint8_t pucch_cell;
    uint8_t pdcch_cell; /* that schedules it */
    uint8_t dl_bwp;
    uint8_t ul_bwp;
    uint8_t flags; /* enum nr_carrier_flag */
    uint8_t cpus;
    uint8_t reserved[3];
};

enum nr_config_stage {
    NR_CONFIG_CONFIRMED,
    NR_CONFIG_PENDING,
    NR_CONFIG_GONE, /* aborted, or long replaced: nothing of it counts */
};

/* One CSI-MeasConfig of a cell. While one is pending, its predecessor has no end. */
struct csi_state_config {
    int64_t from;
    int64_t until;
    uint8_t cell;
    uint8_t serial; /* tells it from the cell's others */
    uint8_t stage;  /* enum nr_config_stage */
    uint8_t reserved[5];
};

enum nr_report_flag {
    NR_REPORT_QUANTITY_NONE = 1, /* quantity `none` */
    NR_REPORT_SSB = 2,           /* it measures SS/PBCH blocks */
    NR_REPORT_MULTIPLE_CMR = 4,  /* it has several channel resources */
    NR_REPORT_LOW_LATENCY = 8, /* on its own it may take every CPU, and the delays of TS 38.214 Table 5.4-1 */
    NR_REPORT_TWO_PART = 16,
    /* The UE sends it, but it contradicts itself, so its size is unknown. It also has
     * NR_REPORT_QUANTITY_NONE, and neither resources nor CPUs. */
    NR_REPORT_DISABLED = 32,
    NR_REPORT_GUESSED_DELAY = 64, /* its Z and Z' rest on a capability that the caller has not stated */
};

/* A CSI-ReportConfig with the resources that it measures. An aperiodic one has a record for each choice of
 * resources that trigger states make.
 *
 * A `revision`, here and in other records, is the serial of the configuration that last changed the thing. A
 * log record applies to the thing only if it names the same revision, so a reconfiguration ends an
 * activation. */
struct csi_state_report {
    uint16_t period_slots; /* in slots of the cell that carries it */
    uint16_t offset_slots;
    uint16_t priority;
    uint16_t part1_bits; /* with all of `sub_mask` */
    uint16_t map;        /* the caller's index of its FAPI Part 1 to Part 2 map, or NR_NO_MAP */
    uint16_t z; /* Z in symbols of its trigger state's `delay_mu`; if not aperiodic, of the measured cell */
    uint16_t z_prime;
    uint16_t first_signal;
    uint16_t signal_count;
    uint16_t first_size;
    uint16_t first_k2;     /* in CSI_SECTION_NUMBERS: its slot offsets for DCI 0_1 and 0_3, then for 0_2 */
    uint16_t rs_resources; /* the aperiodic CSI-RS resources that count as active while it is computed */
    uint16_t rs_ports;
    uint8_t k2_count[2];
    uint8_t pucch[CSI_STATE_BWPS]; /* PUCCH-ResourceId by UL BWP, or NR_NO_ID */
    uint8_t config;                /* an index into CSI_SECTION_CONFIGS */
    uint8_t position;              /* its index among its configuration's reports */
    uint8_t id;
    uint8_t type; /* enum nr_reporting */
    uint8_t revision;
    uint8_t measured_cell;
    uint8_t dl_bwp;
    uint8_t sub_mask;
    uint8_t size_count; /* 0 if it has neither Part 2 nor sub-configurations */
    uint8_t cpus;
    uint8_t occasions; /* of each periodic resource that one report needs */
    uint8_t flags;     /* enum nr_report_flag */
    uint8_t reserved;
    /* For a one-part periodic report about its own cell: the slots after which it has surely been measured,
     * unless the UE is silent. Otherwise 0. */
    uint16_t warm_up_slots;
};

enum nr_signal_role {
    NR_SIGNAL_CHANNEL,
    NR_SIGNAL_INTERFERENCE, /* NZP CSI-RS */
    NR_SIGNAL_IM,
};

/* A resource that a report measures. Periodic ones of equal timing may share a record. */
struct csi_state_signal {
    uint16_t period_slots; /* 0 if aperiodic */
    uint16_t offset_slots; /* if aperiodic, counted from the trigger */
    uint16_t symbols;      /* bit l: symbol l */
    uint16_t threshold;    /* aperiodic: the offset in symbols from which `qcl` applies */
    uint8_t role;          /* enum nr_signal_role */
    uint8_t id;
    uint8_t sp_set;   /* the id of its set if that is semi-persistent, or NR_NO_ID */
    uint8_t sub_mask; /* the sub-configurations that measure it; 0 if the report has none */
    uint8_t tci;
    uint8_t qcl;         /* enum nr_qcl */
    uint8_t default_qcl; /* the QCL assumption below the threshold */
    uint8_t reserved;
};

/* The sizes of a report, or of one of its sub-configurations. */
struct csi_state_report_size {
    uint16_t part1_bits;
    uint8_t sub_mask; /* its one bit; 0 for a whole report */
    uint8_t cpus;
    /* [rank][groups - 1]: the most bits in the first so many groups of Part 2. Rank 0 stands for any. */
    uint16_t part2_bits[CSI_STATE_RANKS + 1][CSI_STATE_GROUPS];
};

enum nr_pucch_flag {
    NR_PUCCH_LONG = 1,      /* format 3 or 4 */
    NR_PUCCH_MULTI_CSI = 2, /* in multi-CSI-PUCCH-ResourceList */
};

struct csi_state_pucch {
    uint16_t capacity_bits; /* at maxCodeRate, CRCs included */
    uint8_t cell;
    uint8_t ul_bwp;
    uint8_t id;
    uint8_t start_symbol;
    uint8_t symbols;
    uint8_t flags; /* enum nr_pucch_flag */
};

/* A semi-persistent set. */
struct csi_state_set {
    uint8_t config;
    uint8_t im; /* 1 for CSI-IM */
    uint8_t id;
    uint8_t revision;
    uint8_t bwps; /* bit b: listed on DL BWP b */
    uint8_t count;
};

/* The trigger states of one configuration: first the aperiodic ones, then the semi-persistent. */
struct csi_state_trigger_list {
    uint16_t first_state;
    uint16_t max_resources; /* active at once on its cell */
    uint16_t max_ports;
    uint8_t config;
    uint8_t revision; /* of the aperiodic list */
    uint8_t request_bits[2];
    uint8_t state_count;
    uint8_t sp_state_count;
};

struct csi_state_trigger_state {
    uint16_t first; /* Aperiodic: where CSI_SECTION_NUMBERS lists the indices of its reports, in priority
                     * order. Semi-persistent: the index of its one report. */
    uint8_t count;
    uint8_t sub_mask; /* semi-persistent only */
    uint8_t delay_mu; /* the numerology in which Z and Z' count */
    uint8_t fast;     /* 1 if no numerology involved is above 120 kHz */
    uint8_t changing; /* 1 if a pending configuration changes it */
    uint8_t reserved;
};

/* Periodic or semi-persistent NZP CSI-RS that count as active while their BWP, and their set, are. */
struct csi_state_load {
    uint16_t resources;
    uint16_t ports;
    uint8_t config;
    uint8_t cell;
    uint8_t dl_bwp;
    uint8_t sp_set; /* or NR_NO_ID */
};

/* Which occasions of a periodic or semi-persistent report find too few free CPUs (TS 38.214 §5.2.1.6). The
 * occasion in slot n has the number (n - offset_slots) / period_slots, rounded down. Any occasion that the
 * pattern does not reach gets its CPUs. */
struct nr_cpu_pattern {
    int64_t first_occasion; /* the number of the occasion that bit 0 stands for */
    int64_t end_tick;       /* with `provisional` */
    uint16_t count;         /* bits in use */
    uint16_t cycle;         /* the last so many of those repeat until further notice; may be 0 */
    uint8_t provisional;    /* 1 if it has no cycle yet: csid extends it before `end_tick` comes */
    uint8_t reserved[3];
    uint64_t refused[NR_CPU_PATTERN_BITS / 64];
};

enum nr_log_kind {
    NR_LOG_BWP,
    NR_LOG_CELL,
    NR_LOG_REPORT,  /* `id` is a semi-persistent report */
    NR_LOG_NZP_SET, /* `id` is a semi-persistent set */
    NR_LOG_IM_SET,
    NR_LOG_TCI,          /* goes with the NR_LOG_NZP_SET of the same slot and id */
    NR_LOG_SUBSELECTION, /* `id` is a DL BWP */
    NR_LOG_PATTERN,      /* `id` is an enum nr_silence */
    NR_LOG_SILENCE,      /* `id` is an enum nr_silence; a single run of slots */
    NR_LOG_PUSCH,        /* `id` is a trigger state, or NR_NO_ID; `revision` a config's serial */
    NR_LOG_RESTATED,     /* `id` is the enum nr_channel that is restated */
    /* As NR_LOG_PUSCH, for a CSI request that csid refused because the UE need not act on it. It holds no
     * CPUs and bears on no other request, but its reports are decoded if they come. */
    NR_LOG_IGNORABLE_REQUEST,
};

enum nr_channel {
    NR_ON_PUCCH,
    NR_ON_PUSCH,
};

enum nr_silence {
    NR_SILENCE_DRX,   /* outside the Active Time: no periodic or semi-persistent reports, no PDCCH */
    NR_SILENCE_GAP,   /* a measurement gap: nothing is sent or measured */
    NR_SILENCE_AWAKE, /* in the Active Time, whatever was said before. Not for a pattern */
};

enum nr_pusch_flag {
    NR_PUSCH_DATA = 1, /* UL-SCH: it is sent even without CSI */
    NR_PUSCH_ALL_CPUS = 2,
    NR_PUSCH_STARVES = 4, /* it may have taken CPUs from a later report */
};

/* One thing that a commit did, and the slot from which it holds. */
struct nr_log_record {
    int64_t slot;
    uint8_t kind; /* enum nr_log_kind */
    uint8_t cell;
    uint8_t id;
    uint8_t revision;
    union {
        uint8_t octets[20];
        uint8_t active; /* of a cell, report or set */
        struct {
            uint8_t dl, ul; /* NR_NO_ID where it stays */
        } bwp;
        struct {
            uint8_t active;
            uint8_t sub_mask;
            uint8_t start_symbol; /* this and the rest: on PUSCH only */
            uint8_t symbols;
            uint16_t phase;    /* of its slots within the period */
            uint16_t first;    /* slots until the first PUSCH */
            int32_t pdcch_end; /* ticks from the start of `slot` */
        } report;
        struct {
            uint8_t first; /* the index, in the set, of the resource that states[0] is for */
            uint8_t states[CSI_STATE_TCI_CHUNK];
        } tci;
        uint8_t selected[16]; /* as in the MAC CE */
        struct {
            uint32_t slots;
            uint32_t period_slots; /* of a pattern, which restarts with the SFN; 0 ends it */
            uint32_t offset_slots;
        } silence;
        struct {
            int32_t pdcch_end;      /* ticks from the start of `slot` */
            uint16_t sent;          /* bit i: the i-th report of the state is in the PUSCH */
            uint16_t cpu_requested; /* bit i: the i-th report asks for CPUs */
            uint16_t cpu_granted;   /* bit i: the i-th report got its CPUs */
            uint16_t updated; /* bit i: the UE must update the i-th report, even if every guess is right */
            uint16_t z_prime;
            uint8_t start_symbol;
            uint8_t symbols;
            uint8_t flags; /* enum nr_pusch_flag */
            uint8_t reserved;
            uint16_t usable; /* bit i: no stated capability excuses the UE from updating the i-th report */
        } pusch;
        struct {
            int32_t shift; /* slots of `to_cell`, from the one in which `slot` starts */
            uint16_t harq_ack_bits;
            uint16_t capacity_bits;
            uint8_t to_cell;
            uint8_t channel; /* enum nr_channel, or NR_NO_ID if cancelled */
            uint8_t sr_bits;
            uint8_t pucch_resource;
        } restated;
    };
};

_Static_assert(sizeof(struct nr_cell_timing) == 16 && sizeof(struct csi_state) == 16 &&
                   sizeof(struct csi_state_section) == 4 && sizeof(struct csi_state_carrier) == 24 &&
                   sizeof(struct csi_state_config) == 24 && sizeof(struct csi_state_report) == 48 &&
                   sizeof(struct csi_state_signal) == 16 && sizeof(struct csi_state_report_size) == 58 &&
                   sizeof(struct csi_state_pucch) == 8 && sizeof(struct csi_state_set) == 6 &&
                   sizeof(struct csi_state_trigger_list) == 12 &&
                   sizeof(struct csi_state_trigger_state) == 8 && sizeof(struct csi_state_load) == 8 &&
                   sizeof(struct nr_log_record) == 32 && sizeof(struct nr_cpu_pattern) == 88,
               "the layout of the CSI state is public");

#endif
