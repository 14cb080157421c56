/* The precoders that follow from the PMIs that UEs have reported. */
#ifndef CORE_QUERY_PRECODER_H
#define CORE_QUERY_PRECODER_H

#include "adapt/pairing.h"
#include "core/model/types.h"
#include "nr/report/precoder.h"

struct core_precoder_request {
    uint64_t ue;
    uint32_t cell_id;
    uint32_t rank; /* 0 for that of the last PMI */
    bool has_slot, has_sub_report;
    int64_t slot; /* of the transmission */
    uint32_t sub_report, resource;
};

struct core_precoder {
    const struct nr_layout *layout; /* for nr_pmi_subbands */
    struct nr_precoder_shape shape; /* omitted subbands are filled */
    int64_t measured_slot;
    uint8_t report_id, interval, groups;
};

/* `weights` has capacity for NR_MAX_PRECODER_WEIGHTS. */
enum core_status core_precoder(const struct core *core, const struct core_precoder_request *request,
                               struct core_precoder *precoder, float _Complex *weights, struct error *error);

struct core_partner {
    uint64_t ue;
    uint32_t rank; /* 0 for that of its last PMI */
};

/* MU-MIMO for 1 to ADAPT_MAX_PAIRED UEs. `prbs` is NULL for the whole band. */
enum core_status core_pair(struct core *core, struct core_time time, const struct core_partner *partners,
                           size_t count, const struct adapt_prbs *prbs, struct adapt_paired *paired,
                           struct error *error);

#endif
