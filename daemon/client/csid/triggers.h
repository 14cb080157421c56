/* Aperiodic and semi-persistent CSI: what can be requested, when that is safe, and what to send for it. */
#ifndef CSID_TRIGGERS_H
#define CSID_TRIGGERS_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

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
    uint8_t state; /* an index into the trigger state list, from 0 */
    uint8_t k2_count;
    uint8_t k2[CSID_MAX_ROWS]; /* without UL-SCH, by row */
    uint8_t reserved[13];
};

/* LOCAL: never blocks. What each codepoint of the CSI request would trigger, for a DCI in this slot. Of `dci`
 * only `format`, `has_cell` and `cell` are read; NULL stands for a DCI 0_1. Returns the count, which is 0 if
 * nothing can be triggered. */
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

/* LOCAL: never blocks. What this DCI would bring, if it were sent in this slot. Asking changes nothing: if
 * you send the DCI, commit it. */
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

/* LOCAL: never blocks. The first safe grants for `dci.csi_request`, by DCI slot: up to `capacity`, and at
 * most 256. Returns their count. `why`, which may be NULL, gets the reason why the first slot has none, or
 * CSID_RULING_OK. */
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

/* CONTROL: blocks. Finds the codepoint and the grants that trigger these aperiodic reports (bit i: id i) with
 * a DCI in the slot `search->time`. `search->slots` is not read. */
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

/* CONTROL: blocks. Builds the MAC CE or DCI that activates or releases semi-persistent reports
 * or resources. */
int csid_build_activation(struct csid *csid, const struct csid_activation_request *request,
                          struct csid_activation *activation);

#endif
