/* The precoding matrices of a decoded report, for any codebook: TS 38.214 §5.2.2.2. */
#ifndef NR_REPORT_PRECODER_H
#define NR_REPORT_PRECODER_H

#include "nr/report/csi.h"

#include <stddef.h>

enum {
    NR_MAX_PMI_SUBBANDS = 2 * NR_MAX_SUBBANDS,
    NR_MAX_PRECODER_WEIGHTS = NR_TYPE2_MAX_N3 * NR_TYPE2_MAX_PORTS * NR_TYPE2_MAX_RANK
};

/* Which precoder of a report is wanted. Most reports have only one, for which all members are zero. */
struct nr_precoder_request {
    uint8_t sub_report; /* an index into the report's `sub_reports` */
    uint8_t resource;   /* 1 for the second of an NCJT pair */
    uint8_t interval;   /* of a predicted PMI: see nr_type2_interval */
    bool fill;          /* an omitted subband takes the matrix of the one below it */
};

struct nr_precoder_shape {
    uint16_t subbands, ports, layers;
    uint64_t reported; /* bit s: the UE gave the matrix of PMI subband s */
    uint64_t filled;   /* bit s: it was copied from a neighbour. A subband in neither mask is zeros */
};

static inline size_t nr_precoder_weights(const struct nr_precoder_shape *shape)
{
    return (size_t)shape->subbands * shape->ports * shape->layers;
}

/* Writes w[subbands][ports][layers], each matrix of total power 1. With a port subset, the rows are the ports
 * that are on. Returns false, with an empty shape, if the report has no such precoder: its quantity has none
 * (cri-RI-i1 gives only a set of them), or its PMI was omitted. Returns false, with the shape, and writes
 * nothing if that needs more than `capacity` weights. */
bool nr_precoder(const struct nr_layout *layout, const struct nr_csi *csi, struct nr_precoder_request request,
                 struct nr_precoder_shape *shape, float _Complex *w, size_t capacity);

/* The PRBs to which each of the layout's `pmi_subbands` applies. A wideband PMI spans the reporting band,
 * gaps included. */
void nr_pmi_subbands(const struct nr_layout *layout, struct nr_prb_range prbs[NR_MAX_PMI_SUBBANDS]);

/* Signed Q1.15, as FAPI carries weights: 1 is 32768, rounded to nearest and saturated at 32767. */
struct nr_fixed_weight {
    int16_t re, im;
};

void nr_weights_to_fixed(const float _Complex *w, size_t count, struct nr_fixed_weight *fixed);

#endif
