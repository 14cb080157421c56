/* A commit tells the core of something that the MAC has sent, or decided, and that bears on a UE's CSI. */
#ifndef CORE_COMMIT_H
#define CORE_COMMIT_H

#include "core/changed_slots.h"
#include "timing/commits/commit.h"

struct core_commit {
    uint64_t ue;
    struct core_time time;
    bool has_target;
    struct core_time target; /* of a DCI, its `cell` is the one scheduled; of a restatement, where it goes */
    uint32_t client, sequence; /* published with the CSI state that it changes */
    struct nr_commit commit;   /* the core sets each `slot` and `cell` */
    /* May be NULL. If the commit changes the UE, this gets the slots that it alters. One that switches
     * resources on or off may add slots that stay as they were. */
    struct core_changed_slots *changed_slots;
};

struct core_effect {
    enum nr_ruling ruling;
    bool changed; /* the UE's CSI state has changed */
    bool durable; /* the UE's snapshot may have changed too */
    uint32_t cell_id;
    int64_t slot; /* as in struct nr_effect, if the ruling stands */
};

/* With CORE_OK the commit was ruled on, and `error` has a text for any ruling but NR_RULING_OK. */
enum core_status core_commit(struct core *core, const struct core_commit *commit, struct core_effect *effect,
                             struct error *error);

#endif
