/* Commits: how the MAC tells csid what it has really sent, such as a DCI, a MAC CE or a BWP switch. */
#ifndef CSID_COMMITS_H
#define CSID_COMMITS_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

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
    CSID_RULING_DISABLED,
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

/* Never blocks. A sentence that explains the ruling. */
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
    bool has_dl, has_ul; /* a BWP that is not given stays as it is */
    uint8_t dl, ul;
    uint32_t reserved[3];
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
    uint32_t reserved[4];
};

/* Where the reports that were due on one channel of a slot really go. */
struct csid_restatement {
    enum csid_channel of;      /* for which they are configured; by default PUCCH */
    enum csid_channel channel; /* that carries them; by default `of` */
    bool cancelled;
    bool has_time, has_pucch_resource;
    uint8_t pucch_resource;
    struct csid_time time; /* the cell and slot that carry them; by default the commit's */
    uint16_t harq_ack_bits;
    uint16_t capacity_bits; /* of a PUCCH at maxCodeRate, CRCs included; by default as configured */
    uint8_t sr_bits;
    uint32_t reserved[5];
};

/* Each comment names the member of the union, and says which slot the commit's `time` is. */
enum csid_commit_kind {
    CSID_COMMIT_DCI = 1, /* dci; the slot of the PDCCH */
    CSID_COMMIT_MAC_CE,  /* mac_ce; the slot of its HARQ-ACK */
    CSID_COMMIT_BWP,     /* bwp; the first slot on the new BWP */
    CSID_COMMIT_CELL,    /* active; the first slot in which the cell is active, or is not */
    CSID_COMMIT_CONFIRM, /* none; the first slot in which the pending configurations hold */
    CSID_COMMIT_ABORT,   /* none; any slot. The pending configurations are withdrawn */
    CSID_COMMIT_SILENCE, /* silence; the first slot of the run, or from which the pattern holds */
    CSID_COMMIT_RESTATE, /* restate; the slot of the occasion */
};

struct csid_commit {
    uint64_t ue;
    struct csid_time time;
    enum csid_commit_kind kind;
    uint32_t reserved[3];
    union {
        uint32_t room[24]; /* for later kinds */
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
    const char *text;           /* NULL with CSID_OK and CSID_RULING_OK */
    uint64_t reserved[3];
};

/* SLOT: never blocks. Tells csid of something that the MAC has sent or decided. A commit is never dropped for
 * a full queue or an outage: it stays queued. `outcome`, which may be NULL, gets the ruling at once.
 * CSID_QUEUED means that only csid can give the ruling, as while a change of the UE is under way. If csid's
 * own ruling is not CSID_RULING_OK, it comes as a CSID_EVENT_COMMITTED.
 *
 * If the handle's memory is full, the commit is lost (CSID_ERR_FULL) and csid no longer knows the UE's state.
 * Its occasions are then `doubtful`, and its triggers and commits get CSID_ERR_LOST, until you import it, or
 * remove and add it. A UE whose snapshot outgrows that memory, or csid's frames, is treated in that
 * way too. */
int csid_commit(struct csid *csid, const struct csid_commit *commit, struct csid_committed *outcome);

#endif
