/* What a PHY needs to size the Part 2 of an occasion. */
#ifndef CORE_QUERY_PAYLOAD_H
#define CORE_QUERY_PAYLOAD_H

#include "core/model/uci.h"
#include "nr/uci/maps.h"

/* The reports of one occasion, past or future, as nr/report and nr/uci take them. */
struct core_payload {
    struct nr_payload payload; /* points into this struct */
    struct nr_payload_report reports[NR_DUE_MAX_REPORTS];
};

/* Finds the one NR occasion that `source` names. */
enum core_status core_payload(struct core *core, const struct core_source *source,
                              struct core_payload *payload, struct error *error);

/* The parts by which a cell's PHY sizes the Part 2 of these reports, or why its maps cannot. */
bool core_size_parts(const struct core *core, uint32_t cell_id, const struct nr_due_report *due,
                     unsigned count, bool on_pucch, struct nr_fapi_parts *parts, struct error *error);

#endif
