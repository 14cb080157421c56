/* The figures that both Status and the page of metrics report. */
#ifndef SERVER_MODEL_COUNTERS_H
#define SERVER_MODEL_COUNTERS_H

#include "core/model/counters.h"

/* X(NAME, family, outcome, help): the metric csid_FAMILY_total{outcome="OUTCOME"}. Only the first counter of
 * a family has help. The core's counters are declared in this form too. */
#define SERVICE_COUNTERS(X)                                                                                  \
    X(FRAMES_SERVED, "frames", "served", "Frames from clients")                                              \
    X(FRAMES_REFUSED, "frames", "refused", "")                                                               \
    X(EVENTS_ACCEPTED, "events", "accepted", "Slots, UCI, HARQ feedback and commits")                        \
    X(EVENTS_REFUSED, "events", "refused", "")                                                               \
    X(REQUESTS_SERVED, "requests", "served", "Requests")                                                     \
    X(REQUESTS_REFUSED, "requests", "refused", "")                                                           \
    X(PUSHES_QUEUED, "pushes", "queued", "Messages that clients did not ask for one by one")                 \
    X(PUSHES_DROPPED, "pushes", "dropped", "")

enum service_counter {
#define X(NAME, family, outcome, help) SERVICE_##NAME,
    SERVICE_COUNTERS(X)
#undef X
    SERVICE_COUNTER_COUNT
};

struct service_counter_name {
    const char *family, *outcome, *help;
    const char *name; /* in Status */
};

extern const struct service_counter_name service_core_counter_names[CORE_COUNTER_COUNT];
extern const struct service_counter_name service_counter_names[SERVICE_COUNTER_COUNT];

/* The resident memory of this process; 0 if the system does not say. */
uint64_t service_resident_bytes(void);

#endif
