/* Setting up: the handle, cells and UEs.
 *
 * A call that takes a `ticket` is a change, which the handle replays if csid restarts. With a NULL ticket it
 * waits for csid's answer. With a ticket it never blocks: it sets the ticket and returns CSID_QUEUED. The
 * waiting form also returns CSID_QUEUED if csid is down or too slow. A queued change ends in one
 * CSID_EVENT_CHANGED. Only from then on are LOCAL answers sure to include it, so do not signal it to the UE
 * before. */
#ifndef CSID_SETUP_H
#define CSID_SETUP_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

/* ---- The handle ---- */

struct csid;

enum csid_bit_order {
    CSID_MSB_FIRST, /* a0 is the most significant bit of the first octet */
    CSID_LSB_FIRST,
    CSID_UNPACKED, /* an octet of 0 or 1 for each bit */
};

struct csid_options {
    const char *path; /* of the socket; by default $CSID_SOCKET, or where csid puts it */
    const char *name; /* for csid's log */
    enum csid_bit_order bit_order;
    bool phy;            /* the PHY's socket: slots, UCI, csid_sync, csid_part2 and csid_phy_tables only */
    bool follow_slots;   /* csid has its slots from elsewhere, so csid_slot() only sets this handle's clock */
    bool start_down;     /* open even if csid is not there yet */
    uint32_t timeout_ms; /* of CONTROL calls; by default 5000 */
    uint32_t silence_ms; /* without a heartbeat, after which csid counts as down; by default five beats */
    uint32_t max_ues;    /* that this handle changes or commits for; by default 65536 */
    uint32_t max_due;    /* occasions in one slot; by default 4096 */
    size_t queue_bytes;  /* of the queue to csid, and of that of events; by default 1 MiB each */
    size_t memory_bytes; /* for snapshots, changes and commits; by default 64 MiB, touched only as needed */
    bool optional_occasions; /* csid_due() and csid_due_ue() also list what a UE may skip */
    uint8_t spare[7];
    uint64_t reserved[7];
};

/* CONTROL: blocks. Call csid_open() instead, which passes this header's CSID_API_VERSION. */
int csid_open_version(unsigned api_version, const struct csid_options *options, struct csid **opened);

/* Never blocks. Sends what the socket takes at once, and frees the handle. Its cells and UEs stay in csid.
 * `csid` may be NULL. */
void csid_close(struct csid *csid);

/* Never blocks. Why the last failed call failed: the object, the value and the rule. The text is for people,
 * and may change between releases. */
const char *csid_error(const struct csid *csid);

/* Never blocks. One of the warnings that csid gave while accepting the last CONTROL call, from index 0; NULL
 * past the last. */
const char *csid_warning(const struct csid *csid, size_t index);

/* Never blocks. The library's release, such as "1.2.0". */
const char *csid_version(void);

enum csid_connection {
    CSID_DOWN,      /* LOCAL calls answer from what was last known; changes and commits are queued */
    CSID_RESTORING, /* csid is back and is being restored; calls still behave as while it is down */
    CSID_UP,
};

/* CONTROL: blocks. Flushes, and returns once csid has applied and published all that this handle gave it. If
 * csid is down it waits for it to come back, up to the timeout. */
int csid_sync(struct csid *csid);

/* ---- Cells ---- */

struct csid_bwp {
    uint8_t id;
    struct csid_band prbs; /* common resource blocks */
};

/* TDD-UL-DL-ConfigCommon; all zeros for FDD. */
struct csid_tdd_pattern {
    uint16_t period_slots; /* in the reference numerology; 0 if there is no such pattern */
    uint16_t dl_slots, dl_symbols, ul_slots, ul_symbols;
};

struct csid_tdd {
    uint16_t reference_scs_khz; /* by default the cell's */
    struct csid_tdd_pattern patterns[2];
};

/* The cell's SS/PBCH blocks (TS 38.213 §4.1), so that csid can warn of CSI-RS on them. */
struct csid_ssb {
    const char *pattern;   /* the case, "A" to "G"; NULL to leave them out */
    const char *positions; /* ssb-PositionsInBurst as 4, 8 or 64 digits 0 and 1, block 0 first */
    uint16_t period_ms;    /* by default 20 */
    uint16_t sfn_offset;
    bool second_half_frame;
    struct csid_band prbs;
};

/* A CSI-MeasConfig; on an LTE cell, a CQI-ReportPeriodic-r10. Give one of the two forms, or neither. */
struct csid_rrc {
    struct csid_bytes uper;
    const char *jer;
};

/* The limits of a PHY's tables. Each 0 takes the default of cell.proto. */
struct csid_phy_limits {
    bool no_maps, no_matrices; /* it has no such table */
    uint32_t maps, map_entries, map_parameters, map_index_bits, parts;
    uint32_t matrices, ports, layers;
    uint32_t reserved[5];
};

struct csid_cell {
    uint32_t id;
    const char *name;
    uint16_t scs_khz; /* by default 30 */
    uint8_t bwp_count;
    struct csid_bwp bwps[CSID_MAX_BWPS]; /* downlink; by default BWP 0 of 273 PRBs */
    struct csid_tdd tdd;
    struct csid_ssb ssb;

    /* For a PHY that loads its Part 2 maps and precoding matrices before the cell starts: whole
     * configurations, one of each kind that the cell's UEs will get. */
    const struct csid_rrc *intended;
    size_t intended_count;
    struct csid_phy_limits phy;

    uint8_t lte_prbs; /* 6 to 110 make it an LTE cell, which has only an id and a name besides */
    bool lte_tdd;
    uint8_t lte_tdd_config;
    uint64_t reserved[8];
};

/* Change: blocks if `ticket` is NULL. Removes a cell. Without `with_ues`, a cell that has UEs is refused. */
int csid_remove_cell(struct csid *csid, uint32_t cell, bool with_ues, uint64_t *ticket);

/* Change: blocks if `ticket` is NULL. Removes every UE that the cell serves. A scheduler calls it after it
 * has itself restarted. */
int csid_reset_cell(struct csid *csid, uint32_t cell, uint64_t *ticket);

/* ---- UEs ---- */

/* UE capabilities. ue.proto gives the name of each in TS 38.306, and what a 0 stands for. A CPU is a CSI
 * processing unit. */
struct csid_capabilities {
    uint16_t cpus_per_carrier, cpus;
    uint16_t resources_per_carrier, ports_per_carrier, resources, ports;
    uint16_t beam_report_symbols, beam_switch_symbols, beam_switch_r16_symbols;
    uint16_t ncjt_pair_cpus, cjt_half_cpus, tdcp_cpus, doppler_y1, doppler_y2, doppler_kp;
    bool inactive_bwp_triggers, doppler_short_window, doppler_fast, cjt_fast;
    uint16_t reserved[15];
};

/* What RRC has set up outside CSI-MeasConfig that decides a default beam (TS 38.214 §5.2.1.5.1). */
struct csid_qcl_setup {
    bool default_per_pool, two_default_tci, unified_tci, other_pci;
    bool no_coreset, default_for_ccs, beam_switch_r16;
    bool reserved[9];
};

/* The shape of a PUCCH resource of format 2, 3 or 4. */
struct csid_pucch_format {
    uint8_t format;
    uint8_t prbs; /* by default 1 */
    struct csid_symbols symbols;
    uint8_t max_code_rate_percent;
    uint8_t occ_length;
    bool hopping, additional_dmrs, pi2_bpsk;
    uint8_t reserved[7];
};

struct csid_pucch_resource {
    uint8_t id, ul_bwp;
    bool multi_csi; /* it is in multi-CSI-PUCCH-ResourceList */
    struct csid_pucch_format shape;
    uint8_t reserved[5];
};

enum csid_controller {
    CSID_CONTROLLER_DEFAULT, /* the daemon's setting */
    CSID_CONTROLLER_ESTIMATOR,
    CSID_CONTROLLER_OUTER_LOOP,
};

struct csid_serving_cell {
    uint32_t cell;
    uint8_t index; /* ServCellIndex */
    bool has_pucch_index, has_pdcch_index;
    uint8_t pucch_index; /* of the cell that carries its PUCCH; by default the UE's first */
    uint8_t pdcch_index; /* of the cell that schedules it; by default itself */
    uint8_t bwp_count;
    struct csid_bwp bwps[CSID_MAX_BWPS]; /* the UE's own; by default the cell's */

    /* Read only where the cell is new to the UE. Afterwards commits change them. */
    uint8_t dl_bwp, ul_bwp;
    bool deactivated;

    enum csid_mcs_table mcs_table; /* by default QAM64, or LTE's */
    enum csid_controller controller;
    float bler_ceiling; /* by default the daemon's setting */

    const struct csid_pucch_resource *pucch; /* without these, a PUCCH is taken to hold every report */
    size_t pucch_count;
    int16_t ca_slot_offset;
    uint16_t ca_slot_offset_scs_khz; /* by default 15 */
    struct csid_qcl_setup qcl;

    uint8_t lte_transmission_mode, lte_ports; /* needed on an LTE cell */
    uint8_t lte_layers;                       /* by default as many as ports */
    uint8_t lte_first_rank; /* the lowest that the subset restriction allows; by default 1 */
    bool lte_without_pmi;   /* mode 8 or 9 without pmi-RI-Report */
    uint64_t reserved[6];
};

struct csid_ue {
    uint16_t rnti;
    const struct csid_serving_cell *cells; /* the primary cell first */
    size_t cell_count;
    struct csid_capabilities capabilities;
    uint16_t timing_advance_us; /* the most that it may have */
    bool cjt_trp_selection;
    uint64_t reserved[6];
};

enum csid_base {
    CSID_DELTA,   /* `rrc` is applied to the current configuration, as the UE does */
    CSID_REPLACE, /* `rrc` replaces it; without `rrc` it is released */
    CSID_COPY,    /* that of `copy_ue` on the same cell, with `rrc` as an optional delta */
};

/* A change to the CSI-MeasConfig of one serving cell. */
struct csid_configuration {
    uint8_t index; /* ServCellIndex */
    enum csid_base base;
    struct csid_rrc rrc;
    uint64_t copy_ue;
    uint64_t reserved[3];
};

struct csid_ue_change {
    uint64_t id;              /* yours to choose */
    const struct csid_ue *ue; /* needed to add. In a change it replaces the old one; NULL keeps that */
    const struct csid_configuration *configurations;
    size_t configuration_count;
    bool pending; /* both layouts are expected until CSID_COMMIT_CONFIRM or CSID_COMMIT_ABORT */
    bool has_from;
    struct csid_time
        from; /* the first slot in which the UE may use the configurations; by default the next */
    /* A report that contradicts itself is disabled, with a warning, and does not refuse the change. If this
     * is false, csid's setting decides. */
    bool disable_faulty_reports;
    uint8_t spare[7];
    uint64_t reserved[3];
};

/* Change: blocks if `ticket` is NULL. Reconfigures a UE. It is applied whole, or not at all. */
int csid_change_ue(struct csid *csid, const struct csid_ue_change *change, uint64_t *ticket);

/* Change: blocks if `ticket` is NULL. Removes a UE from all its cells. */
int csid_remove_ue(struct csid *csid, uint64_t ue, uint64_t *ticket);

/* Change: blocks if `ticket` is NULL. Adds a UE from a snapshot. `ue` is the id that it was exported under.
 * Without `replace`, an id that is in use is refused. */
int csid_import_ue(struct csid *csid, uint64_t ue, struct csid_bytes snapshot, bool replace,
                   uint64_t *ticket);

/* CONTROL: blocks. The UE's snapshot, which is opaque and opens in every later release. CSID_ERR_LIMIT if it
 * does not fit one of csid's frames. */
int csid_export_ue(struct csid *csid, uint64_t ue, struct csid_bytes *snapshot);

#endif
