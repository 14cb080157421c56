/* The events file of `csictl timeline`: what the gNB did to one UE on one serving cell. */
#ifndef CTL_TIMELINE_EVENTS_H
#define CTL_TIMELINE_EVENTS_H

#include "rrc/compile/config.h"
#include "timing/commits/commit.h"

#define CTL_TIMELINE_LAST_SLOT 1e12

struct ctl_events {
    struct nr_commit *commits; /* in time order; the caller frees them */
    size_t count;
};

/* The events are those of `cell`; a switch to a DL BWP that it lacks refuses the file. */
bool ctl_read_events(const char *path, const struct rrc_context *cell, struct ctl_events *events,
                     struct error *error);

#endif
