/* Writes a Schedule: the reports that are due in a slot, and the CSI-RS and CSI-IM in it. */
#ifndef SERVER_MESSAGES_SCHEDULE_H
#define SERVER_MESSAGES_SCHEDULE_H

#include "core/query/signals.h"
#include "server/call/call.h"
#include "server/messages/common.h"

/* `ue_id` is NULL for the whole cell. `topics` chooses TOPIC_OCCASIONS, TOPIC_SIGNALS or both. */
void put_schedule(struct wire_out *out, struct wire_sized_field field, struct call *call,
                  struct core_time time, const uint64_t *ue_id, unsigned topics);

/* A Schedule that lists only the signals of `scope` for one UE. */
void put_signal_schedule(struct wire_out *out, struct wire_sized_field field, struct call *call,
                         struct core_time time, enum core_signal_scope scope, uint64_t ue_id);

void put_due_report(struct wire_out *out, struct wire_sized_field field, const struct nr_due_report *due,
                    bool updated);

/* FAPI's maps from Part 1 to the size of Part 2, and a payload's uses of them. Each writes a whole list. */
void put_size_maps(struct wire_out *out, struct wire_sized_field field, const struct nr_fapi_table *table);
void put_size_parts(struct wire_out *out, struct wire_sized_field field, const struct nr_fapi_parts *parts);

#endif
