/* Pushes decoded reports, and their precoders. */
#ifndef SERVER_PUSH_REPORTS_H
#define SERVER_PUSH_REPORTS_H

#include "core/core.h"

/* The `received` function of struct core_sink. `context` is the service. */
void push_reports(void *context, const struct core_received *received);

#endif
