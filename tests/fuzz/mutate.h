/* Mutations that follow the ASN.1 schema or the protobuf descriptors, so that most results still parse.
 * Each returns no octets if its input does not. */
#ifndef TESTS_FUZZ_MUTATE_H
#define TESTS_FUZZ_MUTATE_H

#include "fuzz/fuzz.h"

/* A CSI-MeasConfig or a CQI-ReportPeriodic-r10. */
fuzz_octets mutate_uper(struct wire_span uper);
fuzz_octets mutate_jer(struct wire_span jer);

/* It goes on into the UPER, snapshots and frames that the message holds. New times lie near slot `now`. */
fuzz_octets mutate_message(struct wire_span packed, const ProtobufCMessageDescriptor *type, unsigned now);

/* The steps of fuzz/session.h. */
fuzz_octets mutate_steps(struct wire_span steps);
fuzz_octets splice_steps(struct wire_span steps, struct wire_span donor);

#endif
