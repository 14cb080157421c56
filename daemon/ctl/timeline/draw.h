/* The timeline for people: slots across, reports down, CPU load below. */
#ifndef CTL_TIMELINE_DRAW_H
#define CTL_TIMELINE_DRAW_H

#include "core/ue_state/query.h"
#include "core/ue_state/ue_state.h"
#include "timing/commits/commit.h"

enum {
    CTL_DRAWN_SLOTS = 80 /* in one block */
};

/* Start as `{.meas = meas}`. */
struct ctl_drawing {
    const struct nr_meas *meas;
    int64_t first_slot;
    unsigned width;
    char events[CTL_DRAWN_SLOTS];
    char signals[CTL_DRAWN_SLOTS];
    char reports[NR_REPORT_IDS][CTL_DRAWN_SLOTS];
    char cpus[CTL_DRAWN_SLOTS];
};

/* Marks an event in the slot that is drawn next. */
void ctl_draw_event(struct ctl_drawing *drawing, const struct nr_commit *commit, enum nr_ruling ruling);

/* Takes the slots in order, and prints each block as it fills. */
void ctl_draw_slot(struct ctl_drawing *drawing, const struct ue_state *ue, int64_t slot,
                   const struct ue_state_occasion *occasion);

/* Prints the last block and the legend. */
void ctl_draw_finish(struct ctl_drawing *drawing, unsigned cpus);

#endif
