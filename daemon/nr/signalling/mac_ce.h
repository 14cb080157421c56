/* The MAC CEs that steer CSI, without their subheaders: TS 38.321 §6.1.3.12, §6.1.3.13, §6.1.3.16 and
 * §6.1.3.80. */
#ifndef NR_SIGNALLING_MAC_CE_H
#define NR_SIGNALLING_MAC_CE_H

#include "nr/signalling/ruling.h"

#include <stdint.h>

enum nr_lcid {
    NR_LCID_SP_REPORTS = 51,
    NR_LCID_SUBSELECTION = 54,
    NR_LCID_SP_SETS = 55,
    NR_LCID_SP_SUB_REPORTS = 281, /* an eLCID index: LCID 34, then the codepoint 217 */
};

enum {
    NR_MAC_CE_MAX_TCI = 64,
    NR_MAC_CE_MAX_OCTETS = 3 + NR_MAC_CE_MAX_TCI,
    NR_MAC_CE_REPORTS = 4,
    NR_SUBSELECTION_OCTETS = 16,
};

struct nr_mac_ce {
    uint16_t lcid;   /* enum nr_lcid */
    uint16_t length; /* octets */
    uint8_t payload[NR_MAC_CE_MAX_OCTETS];
};

struct nr_mac_ce_fields {
    uint16_t lcid;
    uint8_t serving_cell;
    uint8_t bwp; /* the field's value: of an UL BWP for reports, otherwise of a DL BWP */
    union {
        struct {
            uint8_t octets;
            uint8_t states[NR_SUBSELECTION_OCTETS]; /* T_i is bit i % 8 of octet i / 8 */
        } subselection;
        struct {
            uint8_t active;                         /* S_i is bit i */
            bool ltm;                               /* L, a reserved bit for a UE without LTM reports */
            uint8_t sub_configs[NR_MAC_CE_REPORTS]; /* N_i,x is bit x of element i; enhanced form only */
        } reports;
        struct {
            bool activate;
            bool has_im;
            uint8_t nzp_set;
            uint8_t im_set;
            uint8_t tci_count; /* one per resource of the NZP set; 0 to deactivate */
            uint8_t tci[NR_MAC_CE_MAX_TCI];
        } sets;
    };
};

/* NR_RULING_OK, or NR_RULING_BAD_VALUE if a value does not fit its field, or NR_RULING_UNKNOWN_LCID. */
enum nr_ruling nr_mac_ce_build(const struct nr_mac_ce_fields *fields, struct nr_mac_ce *ce);

/* NR_RULING_OK, NR_RULING_WRONG_LENGTH or NR_RULING_UNKNOWN_LCID. Reserved bits are ignored. */
enum nr_ruling nr_mac_ce_parse(const struct nr_mac_ce *ce, struct nr_mac_ce_fields *fields);

/* The first slot in which a MAC CE is in force, from the slot of its HARQ-ACK (TS 38.214 §5.2.1.5). */
static inline int64_t nr_mac_ce_effective_slot(int64_t ack_slot, unsigned pucch_mu)
{
    return ack_slot + (INT64_C(3) << (pucch_mu & 7)) + 1;
}

#endif
