/* When a periodic or semi-persistent report is due (TS 38.214 §5.2.1.4), before any collision with another.
 */
#ifndef TIMING_REPORTS_PERIODIC_H
#define TIMING_REPORTS_PERIODIC_H

#include "timing/reports/reference_resource.h"

/* One slot in which a periodic or semi-persistent report is due, and the PUCCH or PUSCH that it would go on.
 */
struct nr_periodic_occasion {
    const struct nr_log_record *activation;
    const struct csi_state_pucch *pucch; /* NULL unless it is described */
    int64_t reference_slot;              /* of the CSI reference resource, on the measured cell */
    /* By the reference resource the UE has had no occasion to measure since the report was configured or
     * activated, or since its BWP became active. TS 38.214 §5.2.2.5 then lets it drop the report. */
    bool optional;
    uint8_t pucch_resource;
    uint8_t ul_bwp;
    uint8_t start_symbol;
    uint8_t symbols;
    uint8_t sub_mask;
};

/* The cell in whose slots a report's period counts: the one that carries the report. A report of the quantity
 * `none` is never sent, so its period counts on the measured cell. */
const struct csi_state_carrier *nr_periodic_carrier(const struct csi_state_reader *reader,
                                                    const struct csi_state_report *report);

/* The first slot, from `slot` on, that fits a report's period and offset. NR_SLOT_MAX if the report is
 * semi-persistent and the log holds no activation of it. No other slot can have an occasion. */
int64_t nr_periodic_next_slot(const struct csi_state_reader *reader, const struct csi_state_report *report,
                              int64_t slot);

/* Whether a report is due in a slot, and if so fills `occasion`. The TDD pattern, DRX and gaps are left to
 * nr_periodic_may_be_sent(). With `pending`, the UE is taken to have applied its unconfirmed configurations.
 */
bool nr_periodic_occurs(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        int64_t slot, bool pending, struct nr_periodic_occasion *occasion);

/* False if the TDD pattern, DRX or a measurement gap prevents this occasion. */
bool nr_periodic_may_be_sent(const struct csi_state_reader *reader, const struct csi_state_report *report,
                             int64_t slot, const struct nr_periodic_occasion *occasion);

/* The description of a PUCCH resource; NULL if the caller gave none. */
static inline const struct csi_state_pucch *nr_find_pucch(const struct csi_state_reader *reader,
                                                          unsigned cell, unsigned ul_bwp, unsigned id)
{
    NR_EACH (csi_state_pucch, pucch, &reader->sections[CSI_SECTION_PUCCHS])
        if (pucch->cell == cell && pucch->ul_bwp == ul_bwp && pucch->id == id)
            return pucch;
    return NULL;
}

/* The symbols that must not be downlink for a PUCCH to be sent. For a PUCCH that is not described, and so is
 * NULL, that is only the slot's last symbol. */
static inline unsigned nr_pucch_symbols(const struct csi_state_pucch *pucch)
{
    return pucch ? nr_symbol_mask(pucch->start_symbol, pucch->symbols) : 1U << (NR_SLOT_SYMBOLS - 1);
}

/* Whether the period of a report on PUCCH, active or not, hits a slot of its PUCCH cell. */
bool nr_pucch_may_fall_in(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                          int64_t slot);

/* The slot to which a restatement moves its reports. */
int64_t nr_restated_slot(const struct csi_state_reader *reader, const struct nr_log_record *record);

#endif
