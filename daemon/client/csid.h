/* libcsid: a gNB's way to csid, the daemon that keeps its UEs' CSI. docs/libcsid.md is the manual.
 *
 *     csid_open(NULL, &csid);
 *     csid_set_cell(csid, &cell);
 *     csid_add_ue(csid, &change, NULL);
 *     in each slot:
 *         csid_slot(csid, now, false);
 *         csid_due(csid, uplink_slot, &occasions);     tell the PHY what to expect
 *         csid_uci(csid, &uci);                        for each payload that it received
 *         csid_harq(csid, &harq);                      for each transport block
 *         csid_decision(csid, ue, cell, &decision);    MCS, rank and PMI
 *         csid_flush(csid);
 *         while (csid_poll(csid, &event) > 0) ...
 *
 * There are three kinds of call. SLOT calls queue something for csid, and LOCAL calls answer from shared
 * memory, also while csid is down: neither ever blocks or allocates. CONTROL calls wait for csid's answer.
 *
 * A handle belongs to one thread at a time. A call returns a negative enum csid_result if it fails, and
 * csid_error() then says why. What you pass in is copied. What the library points to is good until the next
 * call of the same function (LOCAL, csid_poll) or the next CONTROL call.
 *
 * Start every struct as zeros, which are the defaults. A struct never changes its size or moves a member:
 * later releases give meanings to its `reserved` words. Enums may gain values. */
#ifndef CSID_H
#define CSID_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
/* As with stat(), a call may share its name with a struct: write `struct` before that. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
extern "C" {
#endif

#pragma GCC visibility push(default)

/* Rises when this header gains something. A library refuses a program that was built for a later one. */
#define CSID_API_VERSION 1

enum {
    CSID_MAX_RANK = 8,
    CSID_MAX_SUBBANDS = 19,
    CSID_MAX_BEAMS = 8,
    CSID_MAX_DELAYS = 4,
    CSID_MAX_SUB_CONFIGS = 8,
    CSID_MAX_BWPS = 5,
    CSID_MAX_PUSCHS = 8,
    CSID_MAX_ROWS = 16,
    CSID_MAX_PAIRED = 8,
    CSID_SLOT_SYMBOLS = 14,
};

enum csid_result {
    CSID_OK = 0,
    CSID_QUEUED = 1,           /* taken, but not yet judged: csid_poll() brings the result */
    CSID_ERR_INVALID = -1,     /* a value breaks a rule */
    CSID_ERR_NOT_FOUND = -2,   /* no such cell, UE, report or occasion */
    CSID_ERR_EXISTS = -3,      /* the id or RNTI is taken */
    CSID_ERR_CONFLICT = -4,    /* not in this state */
    CSID_ERR_LIMIT = -5,       /* a stated limit of csid or of the handle */
    CSID_ERR_FORBIDDEN = -6,   /* not on this socket */
    CSID_ERR_UNSUPPORTED = -7, /* it needs a later release */
    CSID_ERR_SYSTEM = -8,      /* the operating system refused */
    CSID_ERR_DOWN = -32,       /* csid cannot be reached */
    CSID_ERR_TIMEOUT = -33,
    CSID_ERR_FULL = -34, /* the handle's queue or memory is */
    CSID_ERR_BUSY = -35, /* csid kept rewriting the answer: ask again */
    CSID_ERR_LOST = -36, /* a commit of this UE was lost: see csid_commit() */
};

/* ---- Common values ---- */

/* A slot of one cell, as the radio counts it; for LTE, a subframe. It stands for the one with this number
 * that is nearest to the cell's latest, so within 5.12 s of that. */
struct csid_time {
    uint32_t cell;
    uint16_t sfn;
    uint16_t slot;
};

/* A run of resource blocks. */
struct csid_band {
    uint16_t start, size;
};

struct csid_symbols {
    uint8_t start, count;
};

/* Without their CRC, packed as csid_options.bit_order says. */
struct csid_bits {
    const uint8_t *data;
    uint32_t count;
};

struct csid_bytes {
    const void *data;
    size_t size;
};

/* PRB p of the BWP is bit p % 64 of word p / 64. */
struct csid_prbs {
    uint64_t words[5];
};

static inline void csid_prbs_add(struct csid_prbs *prbs, unsigned first, unsigned count)
{
    for (unsigned p = first; p - first < count && p < 275; p++)
        prbs->words[p / 64] |= UINT64_C(1) << p % 64;
}

enum csid_channel {
    CSID_ANY_CHANNEL,
    CSID_PUCCH,
    CSID_PUSCH,
};

/* TS 38.214 Tables 5.1.3.1-1 to -4, and TS 36.213 Table 7.1.7.1-1. */
enum csid_mcs_table {
    CSID_MCS_OWN, /* the UE's own */
    CSID_MCS_QAM64,
    CSID_MCS_QAM256,
    CSID_MCS_QAM64_LOW_SE,
    CSID_MCS_QAM1024,
    CSID_MCS_LTE,
};

/* While a configuration is pending and makes a difference, the UE sends one of two payloads. */
enum csid_variant {
    CSID_CERTAIN,
    CSID_OLD,
    CSID_NEW,
};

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
    size_t queue_bytes;  /* for what waits to be sent, and again for events; by default 1 MiB */
    size_t memory_bytes; /* for snapshots, changes and commits; by default 64 MiB, touched only as needed */
    uint64_t reserved[8];
};

int csid_open_version(unsigned api_version, const struct csid_options *options, struct csid **opened);

/* CONTROL. `options` may be NULL. If it fails, `*opened` is NULL and csid_error(NULL) says why. */
static inline int csid_open(const struct csid_options *options, struct csid **opened)
{
    return csid_open_version(CSID_API_VERSION, options, opened);
}

/* Sends what it can without waiting. Cells and UEs stay in csid. `csid` may be NULL. */
void csid_close(struct csid *csid);

/* Why the last failed call failed: the object, the value and the rule. For people, not for matching. */
const char *csid_error(const struct csid *csid);

/* What csid accepted but frowned upon in the last CONTROL call, from index 0; NULL past the last. */
const char *csid_warning(const struct csid *csid, size_t index);

/* The library's release, such as "1.2.0". */
const char *csid_version(void);

enum csid_connection {
    CSID_DOWN,      /* LOCAL calls answer from what was last known; changes and commits are queued */
    CSID_RESTORING, /* the same, while the handle brings csid up to date */
    CSID_UP,
};

struct csid_health {
    enum csid_connection connection;
    uint32_t outstanding; /* changes and commits that csid has not acknowledged */
    uint32_t ues;         /* that this handle would restore */
    uint64_t instance;    /* differs between runs of the daemon */
    uint64_t outages;
    uint64_t dropped_slots, dropped_uci, dropped_harq; /* for a full queue, or while csid was down */
    uint64_t dropped_events;                           /* that were not polled in time */
    uint64_t lost_commits;
    uint64_t memory_bytes; /* the most of csid_options.memory_bytes that was ever needed */
    uint64_t reserved[8];
};

/* LOCAL. */
void csid_health(const struct csid *csid, struct csid_health *health);

/* CONTROL. Flushes, and returns once csid has applied and published all that this handle gave it. Alone among
 * the calls it waits through an outage, up to the timeout. */
int csid_sync(struct csid *csid);

/* LOCAL. The cell's latest slot; CSID_ERR_CONFLICT before its first. */
int csid_now(struct csid *csid, uint32_t cell_id, struct csid_time *now);

/* The time so many slots later, or earlier, in a cell of this subcarrier spacing (15 for LTE). */
struct csid_time csid_time_add(struct csid_time time, unsigned scs_khz, int32_t slots);

/* ---- Cells ----
 *
 * The calls that take a `ticket` are changes, which the handle replays after a restart. With a NULL ticket
 * they are CONTROL calls. Otherwise they are SLOT calls: they set it and return CSID_QUEUED. So does the
 * CONTROL form if csid is down or too slow. Whatever was queued ends in one CSID_EVENT_CHANGED, and LOCAL
 * answers are sure to hold it from then on: do not signal it to the UE before. */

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

/* What a PHY can hold. Each 0 takes the default of cell.proto. */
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

/* Setting an equal cell again changes nothing. */
int csid_set_cell(struct csid *csid, const struct csid_cell *cell, uint64_t *ticket);

/* Without `with_ues`, a cell that has UEs is refused. */
int csid_remove_cell(struct csid *csid, uint32_t cell, bool with_ues, uint64_t *ticket);

/* Removes every UE that the cell serves, as a scheduler does that has restarted. */
int csid_reset_cell(struct csid *csid, uint32_t cell, uint64_t *ticket);

struct csid_counter {
    const char *name;
    uint64_t value;
};

struct csid_cell_status {
    struct csid_cell cell;
    bool started; /* it has had a slot */
    struct csid_time now;
    uint32_t epoch;
    uint32_t ues;
    const struct csid_counter *counters;
    size_t counter_count;
    uint64_t reserved[4];
};

struct csid_status {
    const char *release;
    uint64_t instance, uptime_ms, resident_bytes;
    uint32_t ues, connections;
    const struct csid_cell_status *cells;
    size_t cell_count;
    const struct csid_counter *counters;
    size_t counter_count;
    uint64_t reserved[8];
};

/* CONTROL. The daemon, and the list of its cells. */
int csid_status(struct csid *csid, struct csid_status *status);

/* ---- UEs ---- */

/* TS 38.306; ue.proto gives each its name there. Each 0 takes the least that such a UE can have. */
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
    struct csid_time from; /* the first slot in which the configurations hold, or may; by default the next */
    uint64_t reserved[4];
};

/* Changes, as explained under "Cells". Each is applied whole, or not at all. */
int csid_add_ue(struct csid *csid, const struct csid_ue_change *change, uint64_t *ticket);
int csid_change_ue(struct csid *csid, const struct csid_ue_change *change, uint64_t *ticket);
int csid_remove_ue(struct csid *csid, uint64_t ue, uint64_t *ticket);

/* `ue` is the id that the snapshot was exported under. Without `replace`, an id in use is refused. */
int csid_import_ue(struct csid *csid, uint64_t ue, struct csid_bytes snapshot, bool replace,
                   uint64_t *ticket);

/* CONTROL. The snapshot is opaque, and opens in every later release. */
int csid_export_ue(struct csid *csid, uint64_t ue, struct csid_bytes *snapshot);

struct csid_ue_summary {
    uint64_t id;
    uint16_t rnti;
    const uint32_t *cells;
    size_t cell_count;
    uint64_t reserved[4];
};

/* CONTROL. One page of the UEs of a cell, or of all if `cell` is NULL; returns their count. Start with a
 * `page` of 0, and go on until it is 0 again. */
int csid_list_ues(struct csid *csid, const uint32_t *cell, uint32_t *page,
                  const struct csid_ue_summary **ues);

struct csid_report_status {
    uint8_t id;
    bool active, suspended; /* if semi-persistent */
    const char *type, *quantity;
    uint32_t period_slots, offset_slots;
    uint32_t part1_bits, part2_max_bits;
    uint64_t reserved[2];
};

/* A serving cell in its latest slot. */
struct csid_serving_status {
    uint32_t cell;
    uint8_t index, dl_bwp, ul_bwp;
    bool active, silent, pending;
    uint8_t cpus, busy_cpus[CSID_SLOT_SYMBOLS];
    uint64_t active_nzp_sets, active_im_sets; /* bit i: the set with id i */
    struct csid_bytes uper, pending_uper;     /* its whole configuration */
    const struct csid_report_status *reports;
    size_t report_count;
    uint64_t reserved[6];
};

struct csid_ue_status {
    uint16_t rnti;
    uint32_t generation;
    const struct csid_serving_status *cells;
    size_t cell_count;
    uint64_t reserved[5];
};

/* CONTROL. */
int csid_ue_status(struct csid *csid, uint64_t ue, struct csid_ue_status *status);

/* ---- Slots, reports and feedback ---- */

/* SLOT. The cell has reached this slot; some may be skipped. `restart` says that its time bears no relation
 * to the last. This and the other SLOT calls only queue: csid_flush() sends. */
int csid_slot(struct csid *csid, struct csid_time time, bool restart);

/* SLOT. Sends all that is queued as one frame, in one system call. What the socket does not take goes with
 * the next. Returns CSID_OK, or CSID_ERR_DOWN, which needs no action. */
int csid_flush(struct csid *csid);

/* TS 38.214 §5.2.2.2.1 and §5.2.2.2.2. */
struct csid_type1_pmi {
    uint8_t i11, i12, i13, i14;
    uint8_t i2_count;             /* 1 if wideband */
    int8_t i2[CSID_MAX_SUBBANDS]; /* by reported subband; -1 where omitted */
};

struct csid_resource_csi {
    uint8_t rank; /* the rank itself, not the RI field; 0 if it is not reported */
    bool has_li, has_pmi;
    uint8_t li;
    struct csid_type1_pmi pmi; /* Type II comes as a struct csid_precoder */
    uint8_t reserved[4];
};

struct csid_cqi {
    uint8_t wideband;
    uint8_t subband_count;
    int8_t subbands[CSID_MAX_SUBBANDS]; /* the fields as sent, of 2 or 4 bits; -1 where omitted */
    uint8_t reserved[3];
};

struct csid_report_entry {
    bool has_sub_config, has_cri;
    uint8_t sub_config, cri;
    uint8_t omitted_groups; /* of the three groups of its Part 2 */
    uint8_t resource_count; /* 2 for an NCJT pair */
    uint8_t cqi_count;      /* by codeword */
    struct csid_resource_csi resources[2];
    struct csid_cqi cqi[2];
    uint8_t reserved[25];
};

/* The codes at the ends of the ranges of TS 38.133 are open intervals. */
enum csid_bound {
    CSID_WITHIN_STEP,
    CSID_AT_MOST,
    CSID_AT_LEAST,
    CSID_UNKNOWN_LEVEL,
};

struct csid_beam {
    uint8_t index; /* CRI or SSBRI: a position in the set, from 0 */
    uint8_t set;
    uint8_t code; /* as sent */
    uint8_t capability;
    float level; /* from csid: dBm for RSRP, dB for SINR */
    enum csid_bound bound;
    uint32_t reserved;
};

/* TDCP at one delay. */
struct csid_correlation {
    uint8_t amplitude_code, phase_code;
    bool has_phase;
    uint16_t delay_symbols; /* this and the rest: from csid */
    float amplitude, phase_deg;
    uint32_t reserved[2];
};

/* One periodic LTE report (TS 36.213 §7.2.2). A field that its type lacks is -1, or 0 for the offset. */
struct csid_lte_report {
    const char *type; /* "1", "1a" and so on */
    int16_t rank, pti, cqi, spatial_offset, pmi, i1, i2, bandwidth_part, subband;
    struct csid_band prbs;
    bool doubtful, unusable;
    uint64_t reserved[2];
};

struct csid_report {
    uint8_t id; /* reportConfigId */
    bool has_serving_cell;
    uint8_t serving_cell;                    /* the ServCellIndex whose CSI-MeasConfig holds it */
    const struct csid_report_entry *entries; /* one; or one per NCJT hypothesis or sub-configuration */
    size_t entry_count;
    const struct csid_beam *beams;
    size_t beam_count;
    const struct csid_correlation *tdcp;
    size_t tdcp_count;

    /* From csid. */
    const struct csid_lte_report *lte;
    const char *refusal; /* names the field that cannot be; NULL for a good report */
    uint32_t cell;       /* that was measured */
    bool updated;        /* false if the UE had no time or CPU to measure anew */
    uint64_t reserved[4];
};

enum csid_detection {
    CSID_ABSENT, /* there was no Part 2 */
    CSID_CRC_PASSED,
    CSID_CRC_FAILED,
    CSID_DTX,
    CSID_UNCHECKED, /* something was received, but is too short for a CRC */
};

/* The CSI of one PUCCH or PUSCH, without its HARQ-ACK and SR bits. */
struct csid_uci {
    struct csid_time time; /* in which it was received */
    uint64_t ue;           /* read if `rnti` is 0 */
    uint16_t rnti;
    bool has_pucch_resource; /* needed only to tell two PUCCHs of one slot apart */
    uint8_t pucch_resource;
    enum csid_channel channel;
    enum csid_variant variant; /* that the PHY was set up for; read only where both fit */
    enum csid_detection part1_detection, part2_detection;
    struct csid_bits part1, part2;    /* Part 1 is the whole of a single-part payload */
    const struct csid_report *fields; /* in place of the bits, from a PHY that parses them; not Type II */
    size_t field_count;
    uint64_t reserved[2];
};

enum csid_outcome {
    CSID_HARQ_ACK = 1,
    CSID_HARQ_NACK,
    CSID_HARQ_DTX,
};

/* One transport block, as it was really sent. */
struct csid_harq {
    uint64_t ue;
    struct csid_time time; /* of the PDSCH, not of its feedback */
    enum csid_outcome outcome;
    enum csid_mcs_table mcs_table;
    uint8_t mcs;
    uint8_t rank; /* by default 1 */
    uint8_t codeword;
    bool retransmission;
    float loss_db;                /* as in csid_transmission, or from csid_pair() */
    const struct csid_prbs *prbs; /* NULL for the whole band */
    uint64_t reserved[2];
};

/* SLOT. Feedback that finds the queue full (CSID_ERR_FULL) or csid away (CSID_ERR_DOWN) is dropped and
 * counted. What csid refuses comes back as a CSID_EVENT_NOTICE. */
int csid_uci(struct csid *csid, const struct csid_uci *uci);
int csid_harq(struct csid *csid, const struct csid_harq *harq);

/* ---- What is due ---- */

struct csid_due_report {
    uint8_t id;
    uint8_t serving_cell;
    uint8_t sub_configs; /* bit i: reportSubConfigId i is sent */
    bool updated;        /* false if the UE need not measure anew; from csid_due(), always true */
    uint16_t priority;   /* TS 38.214 §5.2.5: the lower value wins */
    uint16_t part1_bits, part2_max_bits;
    /* [rank][g]: the most bits in groups 0 to g of its Part 2; rank 0 stands for any. From LOCAL calls, if it
     * has a Part 2; otherwise NULL. */
    const uint16_t (*part2_bits)[3];
    uint64_t reserved;
};

/* One part of FAPI's uciPart1ToPart2Correspondence. */
struct csid_size_part {
    uint16_t priority;
    uint16_t map;
    uint8_t parameter_count;
    uint8_t parameter_bits[4];
    uint16_t parameter_offsets[4];
    uint16_t reserved[3];
};

/* The CSI that one channel will carry. */
struct csid_payload {
    uint32_t part1_bits, part2_max_bits;
    uint32_t report_count, size_part_count;
    const struct csid_due_report *reports;   /* in priority order; none for LTE */
    const struct csid_size_part *size_parts; /* in the cell's PHY tables, for a grant without omission */
    uint64_t reserved;
};

struct csid_occasion {
    uint64_t ue;
    uint16_t rnti;
    uint16_t pucch_resource;
    uint8_t dropped; /* reports that lost to these, by collision or at the maximum code rate */
    bool doubtful;   /* its size rests on a lost LTE RI report, or on a lost commit */
    enum csid_channel channel;
    enum csid_variant variant;
    struct csid_payload payload;
    const char *lte_type; /* NULL for NR */
    uint64_t reserved[2];
};

/* LOCAL. Every PUCCH and PUSCH with CSI in a slot, however far ahead; or those of one UE. Returns their
 * count. Like all LOCAL answers, this counts the handle's own commits at once. */
int csid_due(struct csid *csid, struct csid_time time, const struct csid_occasion **occasions);
int csid_due_ue(struct csid *csid, uint64_t ue, struct csid_time time,
                const struct csid_occasion **occasions);

/* ---- Commits: what the MAC has really sent ---- */

/* What csid makes of a commit or a plan; docs/triggers.md explains each. Below 32 the UE acts on what was
 * sent, but only CSID_RULING_OK is safe. From 32 on nothing changes. */
enum csid_ruling {
    CSID_RULING_OK,
    CSID_RULING_PUSCH_ON_DOWNLINK,
    CSID_RULING_PDCCH_ON_UPLINK,
    CSID_RULING_RS_ON_UPLINK,
    CSID_RULING_SILENT,
    CSID_RULING_PENDING,
    CSID_RULING_OMITTED,
    CSID_RULING_NOT_MEASURED,
    CSID_RULING_NO_CPU,
    CSID_RULING_LATE,
    CSID_RULING_RS_TOO_SOON,
    CSID_RULING_STARVES,
    CSID_RULING_TOO_MANY_RESOURCES,
    CSID_RULING_TOO_MANY_STATES,
    CSID_RULING_BAD_VALUE = 32,
    CSID_RULING_UNKNOWN_CELL,
    CSID_RULING_INACTIVE_CELL,
    CSID_RULING_NOT_CONFIGURED,
    CSID_RULING_NO_ROOM,
    CSID_RULING_UNKNOWN_LCID,
    CSID_RULING_WRONG_LENGTH,
    CSID_RULING_NOT_SEMI_PERSISTENT,
    CSID_RULING_UNMAPPED,
    CSID_RULING_EMPTY_GRANT,
    CSID_RULING_NO_SLOT_OFFSET,
    CSID_RULING_SECOND_IN_SLOT,
    CSID_RULING_SECOND_FOR_SLOT,
    CSID_RULING_INACTIVE_BWP,
    CSID_RULING_RS_BEFORE_PDCCH,
    CSID_RULING_MAY_IGNORE,
    CSID_RULING_NOT_VALIDATED,
    CSID_RULING_ALREADY_ACTIVE,
    CSID_RULING_NOT_PENDING,
    CSID_RULING_NO_OCCASION,
    CSID_RULING_NO_STATE,
    CSID_RULING_NEEDS_SUBSELECTION,
};

const char *csid_ruling_text(enum csid_ruling ruling);

enum csid_dci_format {
    CSID_DCI_0_1,
    CSID_DCI_0_2,
    CSID_DCI_0_3, /* commit it once for each cell that it schedules; the lowest has the CSI request */
};

enum csid_allocation {
    CSID_ALLOCATION_TYPE0,
    CSID_ALLOCATION_TYPE1,
    CSID_ALLOCATION_DYNAMIC,
    CSID_ALLOCATION_TYPE2,
};

/* The fields that TS 38.214 §5.2.1.5.2 validates. */
struct csid_sp_fields {
    uint32_t fdra;
    enum csid_allocation allocation;
    uint8_t fdra_bits; /* 1 to 32 */
    uint8_t harq_process, rv, mcs;
};

struct csid_dci_pusch {
    uint8_t k2;                  /* read only with UL-SCH */
    struct csid_symbols symbols; /* by default the whole slot */
};

/* An uplink DCI. With UL-SCH and no request it also stands for a DCI 0_0 or a configured grant, whose PUSCH
 * takes over the reports of a PUCCH. */
struct csid_dci {
    enum csid_dci_format format;
    uint8_t last_symbol; /* of the PDCCH */
    uint8_t csi_request;
    bool ul_sch;
    bool harq_ack;       /* the PUSCH with the CSI carries HARQ-ACK */
    uint8_t row;         /* without UL-SCH: the TDRA field, which picks K2 from the reports' lists */
    uint8_t pusch_count; /* by default 1 */
    bool sp_csi;         /* it is scrambled with SP-CSI-RNTI */
    bool has_cell;
    uint32_t cell; /* that it schedules; by default the PDCCH's */
    struct csid_dci_pusch puschs[CSID_MAX_PUSCHS];
    struct csid_sp_fields sp;
    uint32_t reserved[4];
};

struct csid_mac_ce {
    uint16_t lcid; /* 51, 54, 55, or the eLCID index 281 */
    uint16_t size;
    uint8_t payload[80]; /* without the subheader */
};

struct csid_bwp_switch {
    bool has_dl, has_ul; /* the other stays */
    uint8_t dl, ul;
};

enum csid_silence_kind {
    CSID_SILENCE_DRX,   /* outside the Active Time */
    CSID_SILENCE_GAP,   /* a measurement gap */
    CSID_SILENCE_AWAKE, /* in the Active Time, whatever was said before; not for a pattern */
};

/* Slots in which the UE is silent, on all its cells. */
struct csid_silence {
    enum csid_silence_kind kind;
    uint32_t slots; /* in a row */
    /* With a period it is a pattern, which counts from SFN 0 and replaces the last; 0 slots end it. */
    uint32_t period_slots, offset_slots;
};

/* Where the reports that were due on one channel of a slot really go. */
struct csid_restatement {
    enum csid_channel of;      /* for which they are configured; by default PUCCH */
    enum csid_channel channel; /* that carries them; by default the same */
    bool cancelled;
    bool has_time, has_pucch_resource;
    uint8_t pucch_resource;
    struct csid_time time; /* the cell and slot that carry them; by default the commit's */
    uint16_t harq_ack_bits;
    uint16_t capacity_bits; /* of a PUCCH at maxCodeRate, CRCs included; by default as configured */
    uint8_t sr_bits;
};

/* Each names its member of the union, and says which slot `time` is. */
enum csid_commit_kind {
    CSID_COMMIT_DCI = 1, /* dci: the PDCCH's */
    CSID_COMMIT_MAC_CE,  /* mac_ce: its HARQ-ACK's */
    CSID_COMMIT_BWP,     /* bwp: the first on the new BWP */
    CSID_COMMIT_CELL,    /* active: the first in which the cell is active, or is not */
    CSID_COMMIT_CONFIRM, /* the first in which the UE's pending configurations hold */
    CSID_COMMIT_ABORT,   /* any: they are withdrawn */
    CSID_COMMIT_SILENCE, /* silence: the first of the run, or from which the pattern holds */
    CSID_COMMIT_RESTATE, /* restate: the occasion's */
};

struct csid_commit {
    uint64_t ue;
    struct csid_time time;
    enum csid_commit_kind kind;
    union {
        uint32_t reserved[27];
        struct csid_dci dci;
        struct csid_mac_ce mac_ce;
        struct csid_bwp_switch bwp;
        bool active;
        struct csid_silence silence;
        struct csid_restatement restate;
    };
};

struct csid_committed {
    uint64_t ue;
    uint64_t ticket;
    int result; /* negative if it could not even be judged */
    enum csid_ruling ruling;
    struct csid_time effective; /* below ruling 32: from which it holds; for a DCI, the PUSCH with the CSI */
    const char *text;           /* unless all is well */
    uint64_t reserved[3];
};

/* SLOT. A commit is never dropped for a full queue or an outage: it waits. `outcome`, which may be NULL, gets
 * the ruling at once; CSID_QUEUED means that only csid can give it, since a change of the UE is under way. If
 * csid's own ruling is not CSID_RULING_OK, that comes as a CSID_EVENT_COMMITTED.
 *
 * If the handle's memory is full, the commit is lost (CSID_ERR_FULL) and csid no longer knows the UE's state.
 * Its occasions are then doubtful, and its triggers and commits get CSID_ERR_LOST, until you resynchronise
 * it: import it, or remove and add it. */
int csid_commit(struct csid *csid, const struct csid_commit *commit, struct csid_committed *outcome);

/* ---- Aperiodic and semi-persistent CSI ---- */

/* The beam with which the UE receives a CSI-RS (TS 38.214 §5.2.1.5.1); schedule.proto explains each. */
enum csid_qcl {
    CSID_QCL_CONFIGURED, /* the TCI state in `tci` */
    CSID_QCL_UNIFIED,
    CSID_QCL_UNIFIED_SECOND,
    CSID_QCL_DEFAULT_CORESET,
    CSID_QCL_DEFAULT_POOL,
    CSID_QCL_DEFAULT_TWO_TCI,
    CSID_QCL_DEFAULT_UNIFIED,
    CSID_QCL_DEFAULT_PDSCH,
    CSID_QCL_UNDEFINED,
    CSID_QCL_NONE,
};

/* An aperiodic resource that a trigger needs. */
struct csid_triggered_signal {
    struct csid_time time;
    enum csid_qcl qcl;
    uint16_t symbols; /* bit l: symbol l */
    bool im;
    uint8_t id; /* NZP-CSI-RS-ResourceId or CSI-IM-ResourceId */
    uint8_t tci;
    uint8_t reserved[7];
};

/* What a codepoint of the CSI request maps to. */
struct csid_offer {
    uint64_t reports; /* bit i: the report with id i */
    uint32_t part1_bits, part2_max_bits;
    uint8_t codepoint;
    uint8_t state; /* a position in the trigger state list, from 0 */
    uint8_t k2_count;
    uint8_t k2[CSID_MAX_ROWS]; /* without UL-SCH, by row */
    uint8_t reserved[13];
};

/* LOCAL. The mapping in force for a DCI in this slot, of which only `format` and `cell` are read; NULL stands
 * for a DCI 0_1. Returns the count. No offer means no trigger. */
int csid_offers(struct csid *csid, uint64_t ue, struct csid_time time, const struct csid_dci *dci,
                const struct csid_offer **offers);

/* All but `ruling` is set only if that is below 32. */
struct csid_trigger {
    enum csid_ruling ruling; /* send it only with CSID_RULING_OK */
    uint8_t state, k2;
    struct csid_time pusch; /* that carries the CSI */
    struct csid_payload payload;
    const struct csid_triggered_signal *signals; /* to transmit, or to leave empty */
    size_t signal_count;
    uint32_t flags; /* bit r: ruling r, from 1 to 31, applies. `ruling` is only the lowest of them */
    uint32_t reserved[7];
};

/* LOCAL. What this DCI would bring, if it were sent in this slot. Asking changes nothing: commit it. */
int csid_check_trigger(struct csid *csid, uint64_t ue, struct csid_time time, const struct csid_dci *dci,
                       struct csid_trigger *trigger);

/* The grants that a scheduler could give. */
struct csid_search {
    uint64_t ue;
    struct csid_time time; /* the first DCI slot */
    uint16_t slots;        /* how many DCI slots to try, at most 640; by default 1 */
    uint8_t k2_count;
    uint8_t k2[CSID_MAX_ROWS]; /* with UL-SCH, the values to try; by default 0 to 32 */
    struct csid_dci dci;       /* with one PUSCH, whose K2 or row is what is searched for */
    uint64_t reserved[2];
};

/* A DCI slot and K2 for which the UE will send every report, updated. */
struct csid_grant {
    struct csid_time dci, pusch;
    uint8_t k2;
    uint8_t row; /* without UL-SCH */
    uint8_t reserved[6];
};

/* LOCAL. The first safe grants for `dci.csi_request`, by DCI slot: up to `capacity`, and at most 256. Returns
 * their count. `why`, which may be NULL, gets the reason why the first slot has none, or CSID_RULING_OK. */
int csid_safe_grants(struct csid *csid, const struct csid_search *search, struct csid_grant *grants,
                     size_t capacity, enum csid_ruling *why);

struct csid_plan {
    enum csid_ruling ruling;
    const char *text;
    bool has_first;
    struct csid_time first;          /* the first DCI slot that works, if one is in sight */
    struct csid_mac_ce subselection; /* with CSID_RULING_NEEDS_SUBSELECTION: send and commit this first */

    /* With CSID_RULING_OK. */
    uint8_t codepoint, state;
    struct csid_payload payload;
    const struct csid_grant *grants;
    size_t grant_count;
    const struct csid_triggered_signal *signals; /* for the first grant */
    size_t signal_count;
    uint64_t reserved[4];
};

/* CONTROL. "I want these aperiodic reports (bit i: id i), with a DCI in this slot." `slots` is not read. */
int csid_plan(struct csid *csid, const struct csid_search *search, uint64_t reports, struct csid_plan *plan);

enum csid_activation_kind {
    CSID_ACTIVATE_REPORTS = 1, /* leaves exactly `reports` active on the PUCCH of UL BWP `bwp` */
    CSID_ACTIVATE_SETS,        /* `nzp_set`, and `im_set`, of DL BWP `bwp`; without `tci` it deactivates */
    CSID_ACTIVATE_ON_PUSCH,    /* the one of `reports`, or with `release` ends it */
};

struct csid_activation_request {
    uint64_t ue;
    uint32_t cell;
    enum csid_activation_kind kind;
    uint8_t bwp;
    uint8_t report_count;
    uint8_t reports[4];     /* by id */
    uint8_t sub_configs[4]; /* a mask beside each; all 0 for all */
    uint8_t nzp_set, im_set;
    bool has_im_set, release;
    const uint8_t *tci; /* one for each resource, or one for all */
    size_t tci_count;
    struct csid_dci dci; /* on PUSCH: all that is yours to choose; csid completes it */
    uint64_t reserved[4];
};

struct csid_activation {
    enum csid_ruling ruling;
    const char *text;
    struct csid_commit commit; /* with CSID_RULING_OK: send its MAC CE or DCI, set its time, and commit it */
    uint64_t reserved[2];
};

/* CONTROL. What to send to switch something semi-persistent. */
int csid_build_activation(struct csid *csid, const struct csid_activation_request *request,
                          struct csid_activation *activation);

/* ---- Signals to transmit ---- */

enum csid_signal_type {
    CSID_SIGNAL_TRS,
    CSID_SIGNAL_NZP,
    CSID_SIGNAL_ZP, /* a CSI-IM: transmit nothing */
};

enum csid_behaviour {
    CSID_APERIODIC,
    CSID_SEMI_PERSISTENT,
    CSID_PERIODIC,
};

/* The members of FAPI's CSI-RS PDU, and the elements that they take. */
struct csid_signal {
    enum csid_signal_type type;
    enum csid_behaviour behaviour;
    struct csid_band prbs;
    uint16_t freq_domain, scrambling_id;
    uint8_t row, symbol_l0, symbol_l1, cdm_type, freq_density, ports;
    int8_t power_offset_db, power_offset_ss_db;
    uint16_t subcarriers[CSID_SLOT_SYMBOLS]; /* by symbol; bit k: subcarrier k of each PRB */
    uint32_t period_slots, offset_slots;
    bool has_tci;
    uint8_t tci;
    uint32_t reserved[4];
};

struct csid_schedule {
    struct csid_time time;
    const struct csid_occasion *occasions;
    size_t occasion_count;
    const struct csid_signal *signals; /* each once, however many UEs share it */
    size_t signal_count;
    uint64_t reserved[3];
};

/* CONTROL. A slot of a cell, or only what concerns one UE. For every slot, subscribe instead. */
int csid_schedule(struct csid *csid, struct csid_time time, const uint64_t *ue,
                  struct csid_schedule *schedule);

/* CONTROL. The signals that a UE's PDSCH must avoid in a slot. With `standing`, all that are in force then,
 * whichever slots they fall in. Returns their count. */
int csid_avoid(struct csid *csid, uint64_t ue, struct csid_time time, bool standing,
               const struct csid_signal **signals);

/* ---- The size of a PUSCH, and Part 2 ---- */

/* By payload size (TS 38.213 §9.3). Among values, a 0 repeats the one before. */
struct csid_betas {
    bool indices; /* the numbers are RRC's indices; otherwise values, in thousandths */
    uint32_t ack[3], csi1[2], csi2[2], cg_uci;
};

struct csid_repetition {
    struct csid_symbols symbols;
    uint32_t dmrs, ptrs; /* bit l: symbol l */
};

/* A PUSCH, as far as it decides the resources of UCI (TS 38.212 §6.3.2.4). */
struct csid_pusch {
    uint16_t prbs;
    uint16_t code_rate_x2048;
    uint8_t qm;
    uint8_t layers; /* by default 1 */
    uint16_t ptrs_subcarriers;
    struct csid_repetition nominal;
    struct csid_repetition actual; /* for repetition type B only */
    uint32_t tbs;                  /* bits; 0 without UL-SCH */
    uint8_t base_graph;            /* by default as for new data */
    uint8_t skipped_code_blocks, tboms_slots;
    uint16_t alpha_x1000; /* by default 1000 */
    uint16_t harq_ack_bits, cg_uci_bits;
    struct csid_betas betas;
    uint8_t dmrs_res, overhead; /* this and the next: for the TBS at other PRB counts */
    bool transform_precoding;
    uint32_t reserved[6];
};

/* What a grant must keep. */
struct csid_keep {
    uint8_t rank; /* by default the worst case */
    bool has_level;
    uint16_t level; /* the last priority level of TS 38.214 Table 5.2.3-1; by default all */
    /* Takes the rank that this UE last reported on this cell, if it has reported one. */
    bool last_rank;
    uint32_t cell;
    uint64_t ue;
    uint64_t reserved;
};

/* LOCAL. The fewest PRBs, up to `pusch->prbs`, at which a payload from a LOCAL call loses nothing of `keep`,
 * which may be NULL; 0 if there are none. The TBS moves in steps, so a slightly larger grant can fail again:
 * csid_pusch_keeps() returns 1 or 0 for exactly this one. */
int csid_fewest_prbs(struct csid *csid, const struct csid_payload *payload, const struct csid_pusch *pusch,
                     const struct csid_keep *keep);
int csid_pusch_keeps(struct csid *csid, const struct csid_payload *payload, const struct csid_pusch *pusch,
                     const struct csid_keep *keep);

/* One Part 1 to Part 2 map of FAPI. Its position in a list of them is part2SizeMapIndex. */
struct csid_size_map {
    uint8_t parameter_count;
    uint8_t parameter_bits[4];
    const uint32_t *entries; /* bits of Part 2, the first parameter leading the index */
    size_t entry_count;
    uint64_t reserved;
};

struct csid_part2_request {
    struct csid_time time;
    uint64_t ue; /* read if `rnti` is 0 */
    uint16_t rnti;
    uint16_t other_bits;     /* on PUCCH: HARQ-ACK and SR */
    bool has_pucch_resource; /* needed only if the UE has two PUCCHs in the slot */
    uint8_t pucch_resource;
    enum csid_variant variant;
    const struct csid_pusch *pusch; /* with neither of these two, nothing is omitted */
    const struct csid_pucch_format *pucch;
    struct csid_bits part1;             /* asks how long Part 2 is after this Part 1 */
    const struct csid_phy_limits *fold; /* asks for maps with omission, for a PHY that takes them per grant */
    struct csid_keep keep;              /* for `fewest_prbs`; `last_rank` is not read */
    uint64_t reserved[4];
};

struct csid_part2 {
    uint32_t bits, omitted_levels;
    uint32_t fewest_prbs;           /* 0 if there are none */
    uint32_t prbs_without_omission; /* with `no_map`: from here, maps that ignore omission are right */
    const char *no_map;             /* why no map fits; otherwise NULL */
    const struct csid_size_map *maps;
    size_t map_count;
    const struct csid_size_part *parts;
    size_t part_count;
    uint64_t reserved[4];
};

/* CONTROL. */
int csid_part2(struct csid *csid, const struct csid_part2_request *request, struct csid_part2 *part2);

struct csid_matrix {
    uint32_t index; /* from 1 */
    uint8_t ports, layers;
    const int16_t *weights; /* W[port][layer] as (re, im), in Q1.15 */
    uint64_t reserved;
};

struct csid_phy_tables {
    const struct csid_size_map *maps; /* on the first page only */
    size_t map_count;
    const struct csid_matrix *matrices;
    size_t matrix_count;
    uint32_t total_matrices; /* on all pages */
    uint64_t reserved[3];
};

/* CONTROL. What a cell's PHY loads. Matrices come in pages: start with a `first_matrix` of 1. */
int csid_phy_tables(struct csid *csid, uint32_t cell, uint32_t first_matrix, struct csid_phy_tables *tables);

/* ---- Decisions ---- */

enum csid_state {
    CSID_NO_CSI,
    CSID_FRESH,
    CSID_STALE,
    CSID_OUT_OF_RANGE, /* the UE reports CQI 0; the lowest MCS is still offered, for signalling */
};

enum csid_pmi_flag {
    CSID_PMI_INDICES = 1,  /* i11 to i2 hold a Type I PMI; for LTE, i11 is i1, and i2 is i2 or the PMI */
    CSID_PMI_PRECODER = 2, /* csid_precoder() can give it */
};

/* The last PMI of one rank; all zeros if there is none. */
struct csid_pmi {
    uint8_t i11, i12, i13, i14;
    uint8_t i2;      /* of the lowest subband */
    uint8_t flags;   /* enum csid_pmi_flag, and csid_pmi_cri() */
    uint16_t matrix; /* in the cell's PHY tables; 0 if it is not there */
};

static inline unsigned csid_pmi_cri(const struct csid_pmi *pmi)
{
    return pmi->flags / 16U;
}

/* What to transmit with, to one UE on one cell, over the whole band. */
struct csid_decision {
    uint64_t ue;
    uint32_t cell;
    uint32_t generation;   /* changes when the id gets a new owner, and when csid restarts */
    enum csid_state state; /* in the cell's latest slot, as are the next two */
    uint32_t age_slots;    /* since the CSI reference resource; 0 without CSI */
    uint32_t fresh_slots;  /* until a fresh decision turns stale */
    enum csid_mcs_table mcs_table;
    float efficiency; /* bits per resource element, over all layers */
    uint8_t rank;     /* at most the reported one */
    uint8_t reported_rank;
    uint8_t mcs[2];        /* by codeword */
    uint8_t cqi[2];        /* as reported */
    uint8_t effective_cqi; /* corrected by HARQ feedback, for the PDCCH */
    uint8_t pmi_rank;      /* of the newest PMI; 0 if there is none */
    bool has_details;
    bool doubtful;                      /* LTE: the last RI report was lost */
    uint8_t rank_mcs[CSID_MAX_RANK][2]; /* [rank - 1][codeword], up to the reported rank */
    struct csid_pmi pmi[CSID_MAX_RANK]; /* [rank - 1] */
    uint64_t reserved[2];
};

/* LOCAL. After a failure `decision` holds nothing of use. */
int csid_decision(struct csid *csid, uint64_t ue, uint32_t cell_id, struct csid_decision *decision);

struct csid_subband {
    struct csid_band prbs; /* from the lowest PRB of the BWP */
    uint8_t mcs[2];        /* with `has_subband_mcs`, at the decision's rank */
    bool has_pmi;
    bool filled; /* its PMI was omitted, and this is its neighbour's */
    uint8_t i2;
    uint16_t matrix;
    uint32_t reserved;
};

/* The last beam report of one metric. */
struct csid_beams {
    uint8_t count, report;
    bool ssb;     /* the indices are SSBRIs */
    bool grouped; /* beams 2g and 2g + 1 can be received at once */
    uint32_t age_slots;
    struct csid_beam beams[CSID_MAX_BEAMS];
};

/* What the UE would get if the cell transmitted as this sub-configuration assumes. */
struct csid_sub_config {
    uint8_t id, rank, mcs[2];
    float efficiency;
    uint32_t reserved[2];
};

/* What only some UEs report. */
struct csid_details {
    uint8_t subband_count, tdcp_count, sub_config_count;
    bool has_subband_mcs;
    uint8_t pmi_rank; /* of the subbands' PMI, whose i1 follows; 0 if there is none */
    uint8_t i11, i12, i13, i14;
    struct csid_subband subbands[CSID_MAX_SUBBANDS]; /* every subband of the BWP, lowest first */
    struct csid_beams rsrp, sinr;
    struct csid_correlation tdcp[CSID_MAX_DELAYS];
    struct csid_sub_config sub_configs[CSID_MAX_SUB_CONFIGS];
    uint64_t reserved[32];
};

/* LOCAL. For a transmission in this slot. */
int csid_details(struct csid *csid, uint64_t ue, struct csid_time time, struct csid_details *details);

/* A transmission that the scheduler has in mind. */
struct csid_transmission {
    uint64_t ue;
    struct csid_time time;
    enum csid_mcs_table mcs_table;
    float loss_db;                /* SINR given up, such as to a lower power */
    const struct csid_prbs *prbs; /* NULL for the whole band */
    uint8_t rank;                 /* by default the best */

    /* For the TBS, which is 0 without `symbols`, and for LTE. */
    uint8_t symbols;
    uint8_t dmrs_res; /* per PRB, with the CDM groups that carry no data */
    uint8_t overhead;
    uint16_t prb_count; /* needed without `prbs` */
    uint64_t reserved[2];
};

/* Each list is by codeword. */
struct csid_choice {
    uint8_t rank, codewords;
    uint8_t mcs[2];
    uint32_t tbs[2];
    float sinr_db[2], bler[2]; /* expected */
    float efficiency;
    float goodput; /* the efficiency less the expected errors */
    uint32_t reserved[3];
};

/* LOCAL. The MCS and TBS for any table, rank, slot and set of PRBs. */
int csid_choose(struct csid *csid, const struct csid_transmission *transmission, struct csid_choice *choice);

struct csid_candidate {
    uint64_t ue;
    float demand; /* how much it will be scheduled, in any unit; 0 without traffic */
    float gain;   /* set by the call: bits per resource element that a fresh report would add */
};

/* LOCAL. Whom to ask for an aperiodic report. Moves at most `wanted` candidates to the front, best first, and
 * returns how many. Those who would gain nothing, or are not on the cell, are not counted. */
int csid_whom_to_ask(struct csid *csid, struct csid_time time, struct csid_candidate *candidates,
                     size_t count, size_t wanted);

struct csid_precoder_request {
    uint64_t ue;
    uint32_t cell;
    uint8_t rank; /* by default that of the last PMI */
    bool fixed_point;
    bool has_at, has_entry;
    struct csid_time at; /* for a predicted PMI, the slot of transmission; by default the latest */
    uint8_t entry;       /* a position in the report's entries; by default the decision's */
    uint8_t resource;    /* 1 for the second of an NCJT pair */
    uint64_t reserved[2];
};

struct csid_precoder {
    uint64_t ue;
    uint32_t cell;
    struct csid_time measured;
    uint8_t report, ports, layers;
    uint8_t interval; /* of a predicted PMI, from 0 */
    uint8_t groups;   /* of Part 2 that it is built from */
    uint64_t filled;  /* bit s: the PMI of subband s was omitted, and this is its neighbour's */
    const struct csid_band *subbands; /* in common resource blocks; one if wideband */
    size_t subband_count;
    const float *weights;         /* W[subband][port][layer] as (re, im), each matrix of power 1; */
    const int16_t *fixed_weights; /* or the same in Q1.15. The other is NULL */
    uint64_t reserved[4];
};

/* CONTROL. To have each as it is reported, subscribe instead. */
int csid_precoder(struct csid *csid, const struct csid_precoder_request *request,
                  struct csid_precoder *precoder);

struct csid_partner {
    uint64_t ue;
    uint8_t rank; /* by default that of its last PMI */

    /* Set by the call. */
    struct csid_choice choice;
    float loss_db;                  /* against having the resources alone; give it back in csid_harq */
    float overlap[CSID_MAX_PAIRED]; /* with each partner: 0 if orthogonal, up to 1 */
    uint64_t reserved[2];
};

/* CONTROL. MU-MIMO: up to CSID_MAX_PAIRED UEs on the same PRBs (NULL for all), with equal power. */
int csid_pair(struct csid *csid, struct csid_time time, const struct csid_prbs *prbs,
              struct csid_partner *partners, size_t count);

/* Why a UE has its MCS; decision.proto explains each member. */
struct csid_explanation {
    enum csid_controller controller;
    struct csid_choice choice;
    float sigma_db, reported_db, bias_db, bias_sigma_db, rank_loss_db, fading_db;
    float coherence_ms, recent_bler, bler_ceiling;
    bool cautious;
    uint32_t feedbacks;
    uint64_t age_slots;
    uint64_t reserved[6];
};

/* CONTROL. */
int csid_explain(struct csid *csid, uint64_t ue, uint32_t cell, struct csid_explanation *explanation);

/* ---- Events ---- */

struct csid_subscription {
    const uint32_t *cells; /* by default all; at most 1024 */
    size_t cell_count;
    bool decisions;
    bool received;
    bool precoders, fixed_point;
    bool notices;            /* of every kind; refusals always come */
    bool rulings;            /* of every commit; those that are not CSID_RULING_OK always come */
    bool occasions, signals; /* a schedule with each slot, and again if a commit changes it */
    uint16_t lead_slots;     /* how far ahead that is; by default 8 */
    uint64_t reserved[4];
};

/* CONTROL. Replaces the handle's subscription, which outlasts restarts. CSID_QUEUED while csid is down. */
int csid_subscribe(struct csid *csid, const struct csid_subscription *subscription);

/* What csid made of one csid_uci. */
struct csid_received {
    uint64_t ue;
    struct csid_time time;
    const struct csid_report *reports; /* in priority order */
    size_t report_count;
    uint32_t omitted_levels; /* of TS 38.214 Table 5.2.3-1, that held bits and lost some */
    uint32_t whole_levels;   /* the levels below this one lost nothing */
    uint64_t reserved[3];
};

enum csid_notice_kind {
    CSID_NOTICE_REFUSED = 1,       /* a slot, UCI or HARQ feedback of this handle: see `result` */
    CSID_NOTICE_UNEXPECTED,        /* bits that nothing expected */
    CSID_NOTICE_WRONG_LENGTH,      /* bits of another length than expected */
    CSID_NOTICE_AMBIGUOUS,         /* bits that fit both the old and the pending configuration */
    CSID_NOTICE_BAD_REPORT,        /* a field that cannot be */
    CSID_NOTICE_MISSED,            /* an occasion that no UCI met */
    CSID_NOTICE_EPOCH,             /* the cell's time jumped: all its CSI is stale */
    CSID_NOTICE_DROPPED,           /* this handle read too slowly, and lost pushes */
    CSID_NOTICE_NOT_RESTORED = 64, /* a restarted csid refused this UE or cell: see `result` */
};

struct csid_notice {
    enum csid_notice_kind kind;
    int result;
    const char *text;
    struct csid_time time;
    bool has_ue;
    uint16_t rnti;
    uint64_t ue;
    uint64_t reserved[3];
};

/* The end of a change that was queued. */
struct csid_changed {
    uint64_t ticket;
    uint64_t ue; /* or `cell`, whichever was changed */
    uint32_t cell;
    int result;
    const char *text; /* the cause of a refusal; otherwise the warnings, one on each line */
    uint64_t reserved[4];
};

/* Each names its member of the union. Skip kinds that you do not know. */
enum csid_event_kind {
    CSID_EVENT_CONNECTION = 1,
    CSID_EVENT_CHANGED,
    CSID_EVENT_COMMITTED,
    CSID_EVENT_NOTICE,
    CSID_EVENT_DECISION, /* the UE's newest, when the event is polled */
    CSID_EVENT_RECEIVED,
    CSID_EVENT_PRECODER,
    CSID_EVENT_SCHEDULE,
};

struct csid_event {
    enum csid_event_kind kind;
    union {
        uint64_t reserved[31];
        enum csid_connection connection;
        struct csid_changed changed;
        struct csid_committed committed;
        struct csid_notice notice;
        struct csid_decision decision;
        struct csid_received received;
        struct csid_precoder precoder;
        struct csid_schedule schedule;
    };
};

/* SLOT. Returns 1 with the next event, or 0. Call it until then in every slot, even without a subscription:
 * it also reads acknowledgements, watches the heartbeat and reconnects. That takes one system call. */
int csid_poll(struct csid *csid, struct csid_event *event);

/* A descriptor that becomes readable when csid_poll() has work, once that has returned 0. It stays the same
 * across restarts; do not read or close it. Not a SLOT call the first time. */
int csid_fd(struct csid *csid);

/* CONTROL. Flushes, and waits for an event as csid_poll() gives it; returns 0 after `timeout_ms`. */
int csid_wait(struct csid *csid, struct csid_event *event, unsigned timeout_ms);

/* CONTROL. Any request of the protocol: an encoded csid.v1.Request in, the encoded Reply out. What it changes
 * is not replayed after a restart. */
int csid_request(struct csid *csid, struct csid_bytes request, struct csid_bytes *reply);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#pragma GCC diagnostic pop
#endif

#endif
