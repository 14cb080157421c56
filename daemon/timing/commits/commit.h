/* What the MAC has done to a UE, and how that changes its facts. The daemon and libcsid both go through
 * csi_state_apply(), so they cannot disagree. */
#ifndef TIMING_COMMITS_COMMIT_H
#define TIMING_COMMITS_COMMIT_H

#include "base/error.h"
#include "nr/signalling/mac_ce.h"
#include "nr/signalling/sp_dci.h"
#include "timing/state/reader.h"

enum {
    NR_MAX_GRANTED_PUSCHS = 8,
    NR_MAX_COMMIT_RECORDS = 8, /* that one commit adds to the log */
};

enum nr_dci_format {
    NR_DCI_0_1,
    NR_DCI_0_2,
    NR_DCI_0_3, /* commit it once for each cell that it schedules; the lowest one has the CSI request */
};

struct nr_grant {
    uint8_t k2; /* read only with UL-SCH */
    uint8_t start_symbol;
    uint8_t symbols;
};

/* An uplink DCI. With UL-SCH and no request it also stands for a configured grant or a DCI 0_0. */
struct nr_dci {
    uint8_t format;      /* enum nr_dci_format */
    uint8_t last_symbol; /* of the PDCCH */
    uint8_t csi_request;
    bool ul_sch;
    bool harq_ack;       /* the PUSCH with the CSI carries HARQ-ACK */
    uint8_t row;         /* without UL-SCH: the TDRA field, which gives K2 (TS 38.214 §6.1.2.1) */
    uint8_t pusch_count; /* 1 without UL-SCH */
    struct nr_grant pusch[NR_MAX_GRANTED_PUSCHS];
    struct nr_sp_fields sp; /* with SP-CSI-RNTI only */
};

/* Why no UE could be sent this DCI; NULL if its fields are in range. */
const char *nr_dci_fault(const struct nr_dci *dci);

/* Says where the reports that were due on one channel of a slot really go. For those of PUCCH this
 * overrides the TDD pattern, silence and data PUSCHs. A later restatement replaces an earlier one. */
struct nr_restatement {
    uint8_t of; /* enum nr_channel: the one for which the reports are configured */
    bool cancelled;
    uint8_t channel;        /* enum nr_channel. Reports of PUSCH stay on it, in their cell and slot */
    uint8_t cell;           /* that carries them */
    uint8_t pucch_resource; /* NR_NO_ID: as csid would choose */
    uint8_t sr_bits;
    uint16_t harq_ack_bits;
    uint16_t capacity_bits; /* of a PUCCH at maxCodeRate, CRCs included; 0: as configured */
    int64_t slot;           /* of `cell` */
};

/* The comments say what `slot` is. It is a slot of `cell`, except for a DCI. */
enum nr_commit_kind {
    NR_COMMIT_DCI,     /* the PDCCH's, on the cell that schedules `cell` */
    NR_COMMIT_SP_DCI,  /* likewise */
    NR_COMMIT_MAC_CE,  /* its HARQ-ACK's, which `cell` carries. The payload names the cell that it is for */
    NR_COMMIT_BWP,     /* the first on the new BWP */
    NR_COMMIT_CELL,    /* the first in which the cell is active, or is not */
    NR_COMMIT_CONFIRM, /* the first in which the pending configurations of all cells hold */
    NR_COMMIT_ABORT,   /* any: the pending configurations are withdrawn */
    NR_COMMIT_SILENCE, /* the first of the run, or from which the pattern holds. It is for the whole UE */
    NR_COMMIT_RESTATE, /* the occasion's */
};

struct nr_commit {
    int64_t slot;
    uint8_t kind; /* enum nr_commit_kind */
    uint8_t cell; /* ServCellIndex */
    union {
        struct nr_dci dci;
        struct nr_mac_ce mac_ce;
        struct {
            uint8_t dl, ul; /* BWP ids; NR_NO_ID where it stays */
        } bwp;
        bool active;
        struct {
            uint8_t kind;          /* enum nr_silence */
            bool pattern;          /* it replaces the pattern of its kind; no slots end that */
            uint32_t slots;        /* silent in a row */
            uint32_t period_slots; /* of a pattern, which counts from SFN 0 */
            uint32_t offset_slots;
        } silence;
        struct nr_restatement restate;
    };
};

struct nr_effect {
    enum nr_ruling ruling;
    bool changed;  /* the facts did */
    uint8_t cell;  /* on which it takes effect, if it stands */
    uint8_t state; /* of a DCI: its trigger state, from 0; otherwise NR_NO_ID */
    int64_t slot;  /* from which it holds; for a DCI, that of the PUSCH with the CSI, or of the first */
    int64_t from_tick, until_tick; /* it alters no occasion in a slot that lies wholly outside these */
    uint32_t flags;                /* if it stands, all that apply: see nr_flag_bit() */
    const char *cause; /* of NR_RULING_BAD_VALUE: the field and its rule, as a constant; or NULL */
};

/* Words a ruling other than NR_RULING_OK: its cause, or every flag. */
void nr_effect_explain(const struct nr_effect *effect, struct error *error);

/* The three functions below change `facts`, and keep `view`, which is open on them, up to date. */

/* Applies a commit to facts that have `capacity` octets to grow in. It is applied whole, or not at all. */
struct nr_effect csi_state_apply(void *csi_state, size_t capacity, struct csi_state_reader *reader,
                                 const struct nr_commit *commit);

/* Makes room: drops what bears only on slots before `slot` of `cell`, which must not be asked about again.
 * Answers for later slots stay as they are, but for a report whose every CSI-RS was hidden by silence that is
 * now dropped. Returns whether the blob changed. */
bool csi_state_prune_log(void *csi_state, struct csi_state_reader *reader, unsigned cell, int64_t slot);

/* For a jump in time that keeps slots in step with the SFN: what was committed for good now holds since
 * always, in its old phase, and what was committed for single slots is dropped. */
void csi_state_reset_after_time_jump(void *csi_state, struct csi_state_reader *reader);

#endif
