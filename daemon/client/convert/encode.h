/* Encodes the events of a ClientFrame straight from the structs of csid.h, for the calls of each slot. A
 * function for a slot, HARQ feedback, UCI or a commit puts one whole field of the frame. */
#ifndef CLIENT_CONVERT_ENCODE_H
#define CLIENT_CONVERT_ENCODE_H

#include "client/csid.h"
#include "wire/out.h"

enum {
    CLIENT_FEW_FIELDS = 64 /* the size of a buffer that holds a Time, or two numbers */
};

/* What has been put into a buffer. */
static inline struct csid_bytes client_bytes_put(const uint8_t *buffer, const struct wire_out *out)
{
    return (struct csid_bytes){buffer, (size_t)(out->at - buffer)};
}

static inline size_t client_bit_octets(uint32_t bits, enum csid_bit_order order)
{
    return order == CSID_UNPACKED ? bits : ((size_t)bits + 7) / 8;
}

/* Writes `sizeof *prbs` octets, and returns how many of them the protocol needs. */
size_t client_prb_octets(const struct csid_prbs *prbs, uint8_t *octets);

static inline void client_put_time(struct wire_out *out, struct wire_sized_field field, struct csid_time time)
{
    put_sfn_slot(out, field, time.cell, time.sfn, time.slot);
}

void client_put_slot(struct wire_out *out, struct csid_time time, bool restart);
void client_put_harq(struct wire_out *out, const struct csid_harq *harq);

/* `fields` is Uci.fields, already encoded. */
void client_put_uci(struct wire_out *out, const struct csid_uci *uci, enum csid_bit_order order,
                    struct csid_bytes fields);

/* Puts the fields of a Dci, which has at most CSID_MAX_PUSCHS PUSCHs. */
void client_put_dci_fields(struct wire_out *out, const struct csid_dci *dci);

/* The caller has checked that each count of the commit is within its array. */
void client_put_commit(struct wire_out *out, const struct csid_commit *commit, uint32_t sequence);

#endif
