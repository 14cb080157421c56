/* A snapshot holds what restores a UE after a restart. Its octets are "CSUE", one octet with the format, a
 * Snapshot (csid/v1/stored.proto), and the CRC-32 of all that, little-endian. */
#ifndef SERVER_MESSAGES_SNAPSHOT_H
#define SERVER_MESSAGES_SNAPSHOT_H

#include "server/call/call.h"

/* The snapshot lies in scratch memory. If that is too small, `data` is NULL. */
ProtobufCBinaryData snapshot_write(struct service *service, const struct core_ue_status *ue);

/* Whether it was written, and fits a frame along with the rest of an answer. */
bool snapshot_fits(const struct service *service, ProtobufCBinaryData snapshot);

/* Fills the configurations and the saved state of `change`, and returns the Ue. NULL after a refusal. */
const Csid__V1__Ue *snapshot_read(struct call *call, ProtobufCBinaryData octets,
                                  struct core_ue_change *change);

#endif
