/* FAPI's Part 1 to Part 2 maps (SCF 222.10.04), by which a PHY sizes Part 2 on its own. For each part of a
 * PDU it cuts parameters out of Part 1, joins them into an index (the first parameter in the highest bits),
 * and looks up a number of bits. Part 2 is the sum over the parts. */
#ifndef NR_UCI_FAPI_H
#define NR_UCI_FAPI_H

#include "base/bits.h"
#include "base/error.h"
#include "shm/layout/fapi_maps.h"

enum {
    NR_FAPI_MAX_INDEX_BITS = 16,
    NR_FAPI_MAX_PARTS = 16,
};

struct nr_fapi_map {
    uint8_t parameters;                             /* numPart1Params */
    uint8_t parameter_bits[NR_FAPI_MAX_PARAMETERS]; /* sizesPart1Params */
    uint32_t first;                                 /* where its entries start in the table's */
    uint32_t count;                                 /* 2 to the sum of the sizes */
};

/* The caller gives `limits`, and storage for that many maps and entries; the rest starts at zero. */
struct nr_fapi_table {
    struct nr_fapi_limits limits;
    struct nr_fapi_map *maps;
    uint16_t *entries; /* bits of Part 2; 0 for a Part 1 that cannot occur */
    uint16_t map_count;
    uint32_t entry_count;
};

/* What goes in a PUSCH or PUCCH PDU. A payload without Part 2 has no parts. */
struct nr_fapi_parts {
    uint8_t count;
    struct nr_fapi_part parts[NR_FAPI_MAX_PARTS];
};

struct nr_fapi_report {
    const struct nr_fapi_binding *binding;
    uint8_t sub_mask; /* by reportSubConfigId; 0 for all */
};

/* The parts of a payload, from its reports in priority order; `on_pucch` is the channel that carries it. They
 * ignore omission, so use them only on a grant for which nr_pusch_keeps is true. */
bool nr_fapi_parts_of(const struct nr_fapi_report reports[], unsigned count, bool on_pucch,
                      const struct nr_fapi_limits *limits, struct nr_fapi_parts *parts, struct error *error);

#endif
