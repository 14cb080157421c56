/* The occasions of one periodic or semi-persistent report, before any collision. */
#ifndef NR_TIMING_OCCASIONS_SCHEDULE_H
#define NR_TIMING_OCCASIONS_SCHEDULE_H

#include "nr/timing/due.h"
#include "nr/timing/state.h"

struct nr_row_occasion {
    const struct nr_change *activation;
    const struct nr_fact_pucch *pucch; /* NULL unless it is described */
    int64_t reference_slot;            /* of the CSI reference resource, on the measured cell */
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
const struct nr_fact_carrier *nr_row_carrier(const struct nr_view *view, const struct nr_fact_report *row);

/* Whether a change is an activation of a row. */
bool nr_activates(const struct nr_view *view, const struct nr_change *change,
                  const struct nr_fact_report *row);

/* The activation that holds in a slot of the row's own cell, whether suspended or not; or NULL. */
const struct nr_change *nr_row_activation(const struct nr_view *view, const struct nr_fact_report *row,
                                          int64_t slot);

/* The first slot from `slot` on that a row's period hits. NR_FOREVER if the row is semi-persistent, and the
 * log holds no activation of it. No other slot can have an occasion. */
int64_t nr_row_next_slot(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot);

/* Whether the UE has a row's report to send in a slot, if TDD and silence let it. */
bool nr_row_occurs(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot, bool pending,
                   struct nr_row_occasion *occasion);

/* False if the TDD pattern, DRX or a measurement gap prevents this occasion. */
bool nr_row_may_be_sent(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot,
                        const struct nr_row_occasion *occasion);

/* TS 38.214 §5.2.2.5: it lies at least this far back. */
static inline int nr_reference_ms(const struct nr_fact_report *row)
{
    return row->flags & NR_FACT_SEVERAL ? 5 : 4;
}

static inline const struct nr_fact_pucch *nr_find_pucch(const struct nr_view *view, unsigned cell,
                                                        unsigned ul_bwp, unsigned id)
{
    NR_EACH (nr_fact_pucch, pucch, &view->sections[NR_SECTION_PUCCHS])
        if (pucch->cell == cell && pucch->ul_bwp == ul_bwp && pucch->id == id)
            return pucch;
    return NULL;
}

/* The symbols that must be free of the downlink. A PUCCH that is not described, and so is NULL, is given the
 * benefit of the doubt while the slot's last one is. */
static inline unsigned nr_pucch_symbols(const struct nr_fact_pucch *pucch)
{
    return pucch ? nr_symbol_mask(pucch->start_symbol, pucch->symbols) : 1U << (NR_SLOT_SYMBOLS - 1);
}

/* Whether the period of a report on PUCCH, active or not, hits a slot of its PUCCH cell. */
bool nr_pucch_may_fall_in(const struct nr_view *view, const struct nr_fact_carrier *carrier, int64_t slot);

/* A row or entry with some of its sub-configurations; `cause`, `slot` and `entry` are left 0. */
struct nr_due_report nr_sized_report(const struct nr_view *view, const struct nr_fact_report *fact,
                                     unsigned sub_mask);
unsigned nr_report_cpus(const struct nr_view *view, const struct nr_fact_report *fact, unsigned sub_mask);

/* The slot to which a restatement moves its reports. */
int64_t nr_restated_slot(const struct nr_view *view, const struct nr_change *change);

#endif
