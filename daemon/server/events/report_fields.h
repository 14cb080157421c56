/* Reads the reports of a Uci from a PHY that parses them itself, and sends values in place of bits. */
#ifndef SERVER_EVENTS_REPORT_FIELDS_H
#define SERVER_EVENTS_REPORT_FIELDS_H

#include "core/model/uci.h"
#include "server/call/call.h"

/* Sets `uci->fields`, in scratch memory, and `uci->field_count`. */
void call_read_report_fields(struct call *call, const Csid__V1__Uci *message, struct core_uci *uci);

#endif
