/* An occasion is one PUCCH or PUSCH on which a UE is due to send CSI. */
#ifndef CORE_MODEL_OCCASION_H
#define CORE_MODEL_OCCASION_H

#include "lte/report.h"
#include "nr/report/payload.h"
#include "rrc/compile/config.h"
#include "timing/due/variants.h"

/* One NR report of an occasion. */
struct core_report {
    const struct nr_layout *layout;
    int64_t reference_slot; /* of the measured cell */
    uint32_t cell_id;       /* of the cell that was measured */
    uint8_t id;
    uint8_t serving_cell; /* whose configuration holds it */
    uint8_t sub_mask;
    bool updated;
    uint8_t outdated; /* enum nr_outdated: why it is not updated */

    /* The rest is the core's own. */
    struct rrc_config *owner; /* keeps the layout alive */
    uint32_t ue_cell;         /* the index of the UE cell that was measured */
    uint32_t fresh_slots;     /* how long it stays fresh */
    uint8_t cqi_table;        /* enum nr_cqi_table */
};

/* An occasion is valid only during the visit that is given it. */
struct core_occasion {
    uint64_t ue;
    uint32_t rnti;
    enum nr_variant variant;
    bool optional; /* the standard lets the UE skip it: see nr_due_optional() */

    /* NR; `channel` is NULL for LTE. */
    const struct nr_due_channel *channel;
    const struct nr_due_report *due;   /* channel->count of them, in priority order */
    const struct core_report *reports; /* beside `due` */
    unsigned left_out; /* with the first of a slot: how many more were due than csid has the capacity for */

    struct lte_occasion lte;
    uint32_t lte_pucch_resource;
};

typedef void core_occasion_visitor(void *context, const struct core_occasion *occasion);

#endif
