/* Writes decoded CSI reports. */
#ifndef SERVER_MESSAGES_REPORT_H
#define SERVER_MESSAGES_REPORT_H

#include "nr/beam/beam.h"
#include "server/messages/common.h"

enum {
    OMITTED = -1 /* in a list by subband: the UE left this subband out of Part 2 */
};

/* A Received: the reports of one UCI payload. */
void put_received(struct wire_out *out, struct wire_sized_field field, const struct core_received *received);

void put_beam(struct wire_out *out, struct wire_sized_field field, const struct nr_beam *beam);

/* One delay of a TDCP report, from the codes that the UE sent. `phase` may be NULL. */
void put_correlation(struct wire_out *out, struct wire_sized_field field, unsigned delay_symbols,
                     unsigned amplitude, const uint8_t *phase);

#endif
