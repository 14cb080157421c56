/* A commit tells csid of something that the MAC has really done to a UE: a DCI or MAC CE that it sent, a BWP
 * switch, and so on. These are the kinds of commit, and what csid answers to one. */
#ifndef TIMING_COMMITS_COMMIT_H
#define TIMING_COMMITS_COMMIT_H

#include "base/error.h"
#include "nr/signalling/dci.h"
#include "nr/signalling/mac_ce.h"
#include "timing/state/reader.h"

enum {
    NR_MAX_COMMIT_RECORDS = 8, /* that one commit adds to the log */
};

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
    NR_COMMIT_SP_DCI,  /* that of the PDCCH, as for NR_COMMIT_DCI */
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

/* What a commit did. */
struct nr_effect {
    enum nr_ruling ruling;
    bool changed;  /* the CSI state has changed */
    uint8_t cell;  /* on which it takes effect, if it stands */
    uint8_t state; /* of a DCI: its trigger state, from 0; otherwise NR_NO_ID */
    int64_t slot;  /* from which it holds; for a DCI, that of the PUSCH with the CSI, or of the first */
    int64_t from_tick, until_tick; /* it alters no occasion in a slot that lies wholly outside these */
    uint32_t flags;                /* if it stands, all that apply: see nr_flag_bit() */
    const char *cause; /* of NR_RULING_BAD_VALUE: the field and its rule, as a constant; or NULL */
};

#endif
