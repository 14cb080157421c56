#include "nr/signalling/dci.h"

#include "nr/tdd/tdd.h"

#include <stddef.h>

const char *nr_dci_fault(const struct nr_dci *dci)
{
    if (dci->format > NR_DCI_0_3)
        return "the DCI's format is none of 0_1, 0_2 and 0_3";
    if (dci->last_symbol >= NR_SLOT_SYMBOLS)
        return "the PDCCH's last symbol is above 13";
    if (dci->pusch_count == 0 || dci->pusch_count > NR_MAX_GRANTED_PUSCHS)
        return "a DCI schedules 1 to 8 PUSCHs";
    if (dci->pusch_count > 1 && (!dci->ul_sch || dci->format == NR_DCI_0_2))
        return "a DCI 0_2, or one without UL-SCH, schedules only one PUSCH";
    for (unsigned i = 0; i < dci->pusch_count; i++)
        if (dci->pusch[i].symbols == 0 ||
            dci->pusch[i].start_symbol + dci->pusch[i].symbols > NR_SLOT_SYMBOLS)
            return "a PUSCH has no symbols, or runs past the end of its slot";
    return NULL;
}
