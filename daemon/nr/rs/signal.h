/* What a cell transmits for an NZP CSI-RS or CSI-IM resource, in the terms of FAPI's CSI-RS PDU. */
#ifndef NR_RS_SIGNAL_H
#define NR_RS_SIGNAL_H

#include "nr/config/resource.h"

/*
 * One transmission in a slot. It has no padding and no unused value, so memcmp finds two equal exactly when
 * the same is on the air, whatever the resources' ids, periods and UEs. CSI-IM is the zero-power CSI-RS that
 * covers it: row 5 for pattern 0, row 4 for pattern 1.
 */
struct nr_rs_signal {
    struct nr_band band;  /* startRB and nrOfRBs: common resource blocks, fitted to the BWP */
    uint16_t freq_domain; /* bit i is b_i */
    uint16_t scrambling_id;
    uint8_t row;
    uint8_t l0;
    uint8_t l1;                /* 0 in a row without one */
    uint8_t cdm_type;          /* 0 noCDM, 1 fd-CDM2, 2 cdm4-FD2-TD2, 3 cdm8-FD2-TD4 */
    uint8_t density;           /* enum nr_rs_density, which is FAPI's numbering */
    uint8_t zero_power;        /* then `scrambling_id` and the power are 0 */
    int8_t power_offset_ss_db; /* CSI-RS over SSS */
    uint8_t spare;
};

_Static_assert(sizeof(struct nr_rs_signal) == 16, "compared and hashed as octets");

/* FAPI's csiType. */
enum nr_rs_type {
    NR_RS_TYPE_TRS,
    NR_RS_TYPE_NZP,
    NR_RS_TYPE_ZP,
};

/* FAPI's CSI-RS PDU. The members other than `signal` repeat one UE's configuration and do not change what is
 * sent, so UEs that differ only in them share the transmission. */
struct nr_rs_pdu {
    struct nr_rs_signal signal;
    struct nr_band bwp;
    uint8_t mu;
    uint8_t type;           /* enum nr_rs_type */
    int8_t power_offset_db; /* the PDSCH over CSI-RS that the UE assumes */
    uint8_t spare;
};

/* `resource` is NZP CSI-RS or CSI-IM. The band is empty if it starts above the BWP. */
struct nr_rs_signal nr_rs_signal_of(const struct nr_resource *resource, struct nr_band bwp);

/* `trs` is that of the resource's set. */
struct nr_rs_pdu nr_rs_pdu_of(const struct nr_resource *resource, struct nr_band bwp, unsigned mu, bool trs);

/* Whether two differ at most in their bands, as for UEs on different BWPs. They agree where they overlap. */
bool nr_rs_alike(const struct nr_rs_signal *a, const struct nr_rs_signal *b);

/* If the signals are alike and their bands overlap or touch, widens `into` and its BWP to cover both. */
bool nr_rs_merge(struct nr_rs_pdu *into, const struct nr_rs_pdu *other);

/* Whether an absolute slot is an occasion of a period. False if no period is configured. */
bool nr_rs_occurs(struct nr_period period, int64_t slot);

/* The first slot that is an occasion of both periods; -1 if there is none, or if either is not configured. */
int64_t nr_rs_common_slot(struct nr_period a, struct nr_period b);

/* The smallest band that covers both. An empty one counts for nothing. */
struct nr_band nr_band_hull(struct nr_band a, struct nr_band b);

/* "NZP CSI-RS" or "CSI-IM". */
const char *nr_rs_kind_name(enum nr_rs_kind kind);

#endif
