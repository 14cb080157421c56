/* Converts decoded reports and precoders. common.h has the rules of all conversions. */
#ifndef CLIENT_CONVERT_REPORTS_H
#define CLIENT_CONVERT_REPORTS_H

#include "client/convert/common.h"

Csid__V1__Report *client_write_report(struct wire_arena *arena, const struct csid_report *report);
void client_read_received(struct wire_arena *arena, const Csid__V1__Received *message,
                          struct csid_received *received);
void client_read_precoder(struct wire_arena *arena, const Csid__V1__Precoder *message,
                          struct csid_precoder *precoder);

#endif
