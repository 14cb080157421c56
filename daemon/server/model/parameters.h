/* The limits and settings of a service. */
#ifndef SERVER_MODEL_PARAMETERS_H
#define SERVER_MODEL_PARAMETERS_H

#include "core/core.h"

enum {
    SERVICE_VERSION = 1, /* of the protocol */
    SERVICE_MAX_CELLS = 1024,
    SERVICE_MAX_NAME = 63,          /* octets in the name of a cell or client */
    SERVICE_MAX_EVENTS = 16384,     /* in one frame */
    SERVICE_MAX_JER_VALUES = 32768, /* in one request */
    SERVICE_MAX_CONNECTIONS = 1024, /* on one socket */
    SERVICE_MIN_FRAME_BYTES = 256 << 10,
    SERVICE_MAX_FRAME_BYTES = 2 << 20,            /* the memory for answers is sized by it */
    SERVICE_TEXT_SIZE = 2 * sizeof(struct error), /* of an escaped text, with its closing zero */
    SERVICE_OWN_CLIENT = 0,                       /* the client number of the daemon's own requests */
};

/* These cannot change while a service runs. */
struct service_limits {
    struct core_limits core;
    uint32_t frame_bytes; /* in either direction */
    uint32_t queue_bytes; /* with more output than this queued, a peer loses pushes and its frames wait */
    uint32_t heartbeat_ms;
};

struct service_settings {
    struct core_settings core;
    uint32_t silence_ms;         /* a slot after so long without one counts as a restart; 0 for never */
    bool disable_faulty_reports; /* the default for UeChange.disable_faulty_reports */
    bool one_controller;         /* ignore the controller that a UE names: for comparisons in a replay */
};

void service_defaults(struct service_limits *limits, struct service_settings *settings);

#endif
