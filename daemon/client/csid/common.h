/* Limits, results, and the small values that all other parts use. */
#ifndef CSID_COMMON_H
#define CSID_COMMON_H

#ifndef CSID_H
#error "include <csid.h>, not its parts"
#endif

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
    CSID_QUEUED = 1,           /* queued for csid: csid_poll() brings the result */
    CSID_ERR_INVALID = -1,     /* a value breaks a rule */
    CSID_ERR_NOT_FOUND = -2,   /* no such cell, UE, report or occasion */
    CSID_ERR_EXISTS = -3,      /* the id or RNTI is in use */
    CSID_ERR_CONFLICT = -4,    /* not possible in the present state */
    CSID_ERR_LIMIT = -5,       /* a stated limit of csid or of the handle */
    CSID_ERR_FORBIDDEN = -6,   /* not allowed on this socket */
    CSID_ERR_UNSUPPORTED = -7, /* it needs a later release */
    CSID_ERR_SYSTEM = -8,      /* the operating system refused */
    CSID_ERR_DOWN = -32,       /* csid cannot be reached */
    CSID_ERR_TIMEOUT = -33,
    CSID_ERR_FULL = -34, /* the handle's queue or memory is full */
    CSID_ERR_BUSY = -35, /* csid kept rewriting the answer: ask again */
    CSID_ERR_LOST = -36, /* a commit or snapshot of this UE was lost: see csid_commit() */
};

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

/* UCI bits without their CRC, packed as csid_options.bit_order says. */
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

/* Never blocks. Adds `count` PRBs, starting at `first`. */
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

/* While a configuration is pending, the UE may send the payload of the old or of the new one. An occasion
 * that is the same under both is certain. */
enum csid_variant {
    CSID_CERTAIN,
    CSID_OLD,
    CSID_NEW,
};

#endif
