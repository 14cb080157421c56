#include "server/model/parameters.h"

void service_defaults(struct service_limits *limits, struct service_settings *settings)
{
    *limits = (struct service_limits){.frame_bytes = 1 << 20, .queue_bytes = 1 << 20, .heartbeat_ms = 20};
    *settings = (struct service_settings){.silence_ms = 5000};
    core_default_limits(&limits->core);
    core_default_settings(&settings->core);
}
