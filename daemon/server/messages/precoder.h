/* Writes precoding matrices, as floats or in fixed point. */
#ifndef SERVER_MESSAGES_PRECODER_H
#define SERVER_MESSAGES_PRECODER_H

#include "core/query/precoder.h"
#include "server/messages/common.h"
#include "server/model/state.h"

/* A UE's precoder on one cell, with its matrices. */
struct precoder {
    struct core_precoder_request request;
    struct core_precoder found;
    float _Complex weights[NR_MAX_PRECODER_WEIGHTS];
};

void put_precoder(struct wire_out *out, struct wire_sized_field field, const struct core *core,
                  const struct precoder *precoder, bool fixed_point);

/* Whether the report at `index` of `received` is an updated one with a PMI. */
bool report_has_precoder(const struct core_received *received, unsigned index);

/* The Precoder of such a report. Returns false, and writes nothing, if omission left its PMI incomplete. */
bool put_reported_precoder(struct wire_out *out, struct wire_sized_field field, const struct service *service,
                           const struct core_received *received, unsigned index, bool fixed_point);

/* One page of PhyTables.matrices, starting with the matrix whose index is `first`. */
void put_matrices(struct wire_out *out, const struct nr_matrix_table *table, uint32_t first);

#endif
