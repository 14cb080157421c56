/* Serves /metrics with libmicrohttpd, on the daemon's own loop. */
#ifndef SERVER_LOOP_HTTP_H
#define SERVER_LOOP_HTTP_H

#include "server/loop/state.h"

/* NULL, with the cause. */
struct http_server *http_open(struct daemon *daemon, const struct metrics_settings *settings,
                              struct error *error);

/* Accepts NULL. */
void http_close(struct http_server *metrics);

#endif
