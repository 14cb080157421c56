/* The occasions of one periodic or semi-persistent report, before any collision. */
#ifndef TIMING_REPORTS_PERIODIC_H
#define TIMING_REPORTS_PERIODIC_H

#include "timing/due/collisions.h"
#include "timing/state/active.h"

struct nr_periodic_occasion {
    const struct nr_log_record *activation;
    const struct csi_state_pucch *pucch; /* NULL unless it is described */
    int64_t reference_slot;              /* of the CSI reference resource, on the measured cell */
    /* By the reference resource the UE has had no occasion to measure since the report was configured or
     * activated, or since its BWP became active. TS 38.214 §5.2.2.5 then lets it drop the report. */
    bool skippable;
    uint8_t pucch_resource;
    uint8_t ul_bwp;
    uint8_t start_symbol;
    uint8_t symbols;
    uint8_t sub_mask;
};

/* The cell in whose slots a row's period counts: the one that carries it, or without a report the one that
 * is measured. */
const struct csi_state_carrier *nr_periodic_carrier(const struct csi_state_reader *reader,
                                                    const struct csi_state_report *report);

/* Whether a change is an activation of a row. */
bool nr_activates(const struct csi_state_reader *reader, const struct nr_log_record *record,
                  const struct csi_state_report *report);

/* The activation that holds in a slot of the row's own cell, whether suspended or not; or NULL. */
const struct nr_log_record *nr_periodic_activation(const struct csi_state_reader *reader,
                                                   const struct csi_state_report *report, int64_t slot);

/* The first slot from `slot` on that a row's period hits. NR_SLOT_MAX if the row is semi-persistent, and the
 * log holds no activation of it. No other slot can have an occasion. */
int64_t nr_periodic_next_slot(const struct csi_state_reader *reader, const struct csi_state_report *report,
                              int64_t slot);

/* Whether the UE has a row's report to send in a slot, if TDD and silence let it. */
bool nr_periodic_occurs(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        int64_t slot, bool pending, struct nr_periodic_occasion *occasion);

/* False if the TDD pattern, DRX or a measurement gap prevents this occasion. */
bool nr_periodic_may_be_sent(const struct csi_state_reader *reader, const struct csi_state_report *report,
                             int64_t slot, const struct nr_periodic_occasion *occasion);

/* TS 38.214 §5.2.2.5: it lies at least this far back. */
static inline int nr_reference_ms(const struct csi_state_report *report)
{
    return report->flags & NR_REPORT_MULTIPLE_CMR ? 5 : 4;
}

static inline const struct csi_state_pucch *nr_find_pucch(const struct csi_state_reader *reader,
                                                          unsigned cell, unsigned ul_bwp, unsigned id)
{
    NR_EACH (csi_state_pucch, pucch, &reader->sections[CSI_SECTION_PUCCHS])
        if (pucch->cell == cell && pucch->ul_bwp == ul_bwp && pucch->id == id)
            return pucch;
    return NULL;
}

/* The symbols that must be free of the downlink. A PUCCH that is not described, and so is NULL, is given the
 * benefit of the doubt while the slot's last one is. */
static inline unsigned nr_pucch_symbols(const struct csi_state_pucch *pucch)
{
    return pucch ? nr_symbol_mask(pucch->start_symbol, pucch->symbols) : 1U << (NR_SLOT_SYMBOLS - 1);
}

/* Whether the period of a report on PUCCH, active or not, hits a slot of its PUCCH cell. */
bool nr_pucch_may_fall_in(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                          int64_t slot);

/* A row or entry with some of its sub-configurations; `cause`, `slot` and `entry` are left 0. */
struct nr_due_report nr_sized_report(const struct csi_state_reader *reader,
                                     const struct csi_state_report *report, unsigned sub_mask);
unsigned nr_report_cpus(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        unsigned sub_mask);

/* The slot to which a restatement moves its reports. */
int64_t nr_restated_slot(const struct csi_state_reader *reader, const struct nr_log_record *record);

#endif
