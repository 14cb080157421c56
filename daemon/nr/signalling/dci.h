/* The fields of an uplink DCI that bear on CSI: TS 38.212 §7.3.1.1, TS 38.214 §5.2.3 and §6.1.2.1. */
#ifndef NR_SIGNALLING_DCI_H
#define NR_SIGNALLING_DCI_H

#include "nr/signalling/sp_dci.h"

enum {
    NR_MAX_GRANTED_PUSCHS = 8,
    NR_MAX_CODEPOINTS = 63, /* of the CSI request field, without 0 */
    NR_MAX_TDRA_ROWS = 16,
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

/* Which of its PUSCHs carries the CSI (TS 38.214 §5.2.3). */
static inline unsigned nr_csi_pusch(const struct nr_dci *dci)
{
    return dci->pusch_count > 2 ? dci->pusch_count - 2U : dci->pusch_count - 1U;
}

#endif
