#include "client/convert/dci.h"

#include <assert.h>

#include "client/convert/encode.h"
#include "wire/read.h"

enum {
    MAX_DCI_OCTETS = 256 /* encoded; one with eight PUSCHs and every field takes less than 170 */
};

int client_check_dci(const struct csid_dci *dci, struct error *error)
{
    if (dci->format > CSID_DCI_0_3 || dci->pusch_count > CSID_MAX_PUSCHS)
        return FAIL(error, INVALID, "the DCI has format %u and %u PUSCHs: the most are %d and %d",
                    dci->format, dci->pusch_count, CSID_DCI_0_3, CSID_MAX_PUSCHS);
    if (dci->sp_csi &&
        (dci->sp.allocation > CSID_ALLOCATION_TYPE2 || dci->sp.fdra_bits < 1 || dci->sp.fdra_bits > 32))
        return FAIL(error, INVALID,
                    "the DCI has allocation %u and %u FDRA bits: they must be 0 to 3, and 1 to 32",
                    dci->sp.allocation, dci->sp.fdra_bits);
    return CSID_OK;
}

struct nr_dci client_nr_dci(const struct csid_dci *dci)
{
    struct nr_dci result = {
        .format = (uint8_t)dci->format,
        .last_symbol = dci->last_symbol,
        .csi_request = dci->csi_request,
        .ul_sch = dci->ul_sch,
        .harq_ack = dci->harq_ack,
        .row = dci->row,
        .pusch_count = MAX(dci->pusch_count, 1),
        .sp = {dci->sp.fdra, dci->sp.fdra_bits, (uint8_t)dci->sp.allocation, dci->sp.harq_process, dci->sp.rv,
               dci->sp.mcs},
    };
    for (unsigned i = 0; i < result.pusch_count; i++) {
        struct csid_symbols symbols = dci->puschs[i].symbols;
        result.pusch[i] = (struct nr_grant){dci->puschs[i].k2, symbols.start,
                                            symbols.start || symbols.count ? symbols.count : NR_SLOT_SYMBOLS};
    }
    return result;
}

/* It reads back what the encoder of commits writes, so that a DCI's fields are listed once. */
Csid__V1__Dci *client_write_dci(struct wire_arena *arena, const struct csid_dci *dci)
{
    uint8_t octets[MAX_DCI_OCTETS];
    struct wire_out out = wire_out_of(octets, sizeof octets);
    client_put_dci_fields(&out, dci);
    assert(!wire_is_full(&out));
    return UNPACK(arena, dci, ((struct wire_span){octets, out.at}), NULL);
}

struct csid_dci client_read_dci(const Csid__V1__Dci *message)
{
    struct csid_dci dci = {.format = (enum csid_dci_format)message->format,
                           .last_symbol = (uint8_t)message->last_symbol,
                           .csi_request = (uint8_t)message->csi_request,
                           .ul_sch = message->ul_sch,
                           .harq_ack = message->harq_ack,
                           .row = (uint8_t)message->row,
                           .pusch_count = (uint8_t)MIN(message->n_puschs, CSID_MAX_PUSCHS),
                           .sp_csi = message->sp_csi != NULL,
                           .has_cell = message->has_cell,
                           .cell = message->cell};
    for (unsigned i = 0; i < dci.pusch_count; i++) {
        const Csid__V1__Symbols *symbols = message->puschs[i]->symbols;
        dci.puschs[i].k2 = (uint8_t)message->puschs[i]->k2;
        if (symbols)
            dci.puschs[i].symbols = (struct csid_symbols){(uint8_t)symbols->start, (uint8_t)symbols->count};
    }
    const Csid__V1__SpFields *sp = message->sp_csi;
    if (sp)
        dci.sp = (struct csid_sp_fields){sp->fdra,
                                         (enum csid_allocation)sp->allocation,
                                         (uint8_t)sp->fdra_bits,
                                         (uint8_t)sp->harq_process,
                                         (uint8_t)sp->rv,
                                         (uint8_t)sp->mcs};
    return dci;
}
