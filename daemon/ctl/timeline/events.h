/* The events file of `csictl timeline`: what the gNB did to one UE on serving cell 0. */
#ifndef CTL_TIMELINE_EVENTS_H
#define CTL_TIMELINE_EVENTS_H

#include "nr/timing/commit.h"

#define CTL_TIMELINE_LAST_SLOT 1e12

struct ctl_events {
    struct nr_commit *commits; /* in time order; the caller frees them */
    size_t count;
};

bool ctl_read_events(const char *path, struct ctl_events *events, struct error *error);

#endif
