/* Writes the state of the daemon and of its UEs, for operators and their tools. */
#ifndef SERVER_MESSAGES_STATUS_H
#define SERVER_MESSAGES_STATUS_H

#include "server/call/call.h"
#include "server/messages/common.h"

void put_status(struct wire_out *out, struct wire_sized_field field, struct service *service);
void put_ue_status(struct wire_out *out, struct wire_sized_field field, struct call *call,
                   const struct core_ue_status *ue);

/* One UeSummary of a UeList. */
void put_ue_summary(struct wire_out *out, const struct service *service, const struct core_ue_status *ue);

#endif
