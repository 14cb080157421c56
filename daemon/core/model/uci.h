/* UCI as the PHY delivers it, and as the core has decoded it. */
#ifndef CORE_MODEL_UCI_H
#define CORE_MODEL_UCI_H

#include "core/model/occasion.h"
#include "core/model/types.h"

enum core_detection {
    CORE_ABSENT,
    CORE_CRC_PASSED,
    CORE_CRC_FAILED,
    CORE_DTX,
    CORE_UNCHECKED,
};

/* A report that the PHY parsed itself, as nr_csi_check takes it. Its counts, `has_` members and `received`
 * masks say what the PHY gave, so that what is missing is refused, not read as zero. */
struct core_fields {
    uint32_t id;
    bool has_serving_cell;
    uint32_t serving_cell;
    struct nr_csi csi;
};

/* Names one PUCCH or PUSCH of a UE. */
struct core_source {
    struct core_time time;
    bool by_id; /* otherwise by RNTI */
    bool has_channel, has_pucch_resource;
    uint8_t channel; /* enum nr_channel */
    uint8_t variant; /* enum nr_variant; NR_VARIANT_CERTAIN if the caller does not know */
    uint32_t rnti;
    uint32_t pucch_resource;
    uint64_t ue;
};

struct core_uci {
    struct core_source source;
    enum core_detection part1_detection, part2_detection;
    struct bits part1, part2;
    const struct core_fields *fields; /* in place of the bits. These cannot wait for a commit */
    size_t field_count;
};

struct core_received {
    uint64_t ue;
    struct core_time time;
    unsigned count; /* 0 for LTE */
    const struct core_report *reports;
    const struct nr_decoded *decoded; /* beside `reports` */
    struct nr_part2_cut cut;
    const struct lte_report *lte; /* NULL for NR */
};

/* Whether an occasion agrees with all that the source says of it. */
static inline bool core_source_fits(const struct core_source *source, unsigned channel,
                                    unsigned pucch_resource, unsigned variant)
{
    return (!source->has_channel || source->channel == channel) &&
           (!source->has_pucch_resource || pucch_resource == NR_NO_ID ||
            source->pucch_resource == pucch_resource) &&
           (source->variant == NR_VARIANT_CERTAIN || variant == NR_VARIANT_CERTAIN ||
            source->variant == variant);
}

#endif
