/* Converts occasions, signals and plans. common.h has the rules of all conversions. */
#ifndef CLIENT_CONVERT_SCHEDULE_H
#define CLIENT_CONVERT_SCHEDULE_H

#include "client/convert/common.h"

struct csid_mac_ce client_read_mac_ce(const Csid__V1__MacCe *message);
struct csid_size_part client_read_size_part(struct wire_arena *arena, const Csid__V1__SizePart *message);
void client_read_schedule(struct wire_arena *arena, const Csid__V1__Schedule *message,
                          struct csid_schedule *schedule);
void client_read_plan(struct wire_arena *arena, const Csid__V1__Plan *message, struct csid_plan *plan);

#endif
