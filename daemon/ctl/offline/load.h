/* The one way in which offline commands turn CONFIG files and options into a configured UE. It takes the
 * steps that the daemon takes to add a UE, and gives their warnings. */
#ifndef CTL_OFFLINE_LOAD_H
#define CTL_OFFLINE_LOAD_H

#include "core/ue_state/ue_state.h"
#include "ctl/offline/cell.h"

enum {
    CTL_MAX_CONFIG_FILES = 64
};

struct ctl_load_options {
    const char *paths[CTL_MAX_CONFIG_FILES]; /* RRC deltas, in order; each holds JER or UPER */
    size_t path_count;
    struct ctl_cell_options cell;
    uint8_t cpus;    /* the UE's CSI processing units; 0 if they are not stated */
    bool is_slowest; /* see struct ue_state_caps */
    bool disable_faulty_reports;
};

/* For TEXT_GROUP: CONFIG, the options of ctl/offline/cell.h, --cpus and --disable-faulty-reports. */
extern const struct text_field ctl_load_fields[];

/* It points into itself, so it must not be moved. */
struct ctl_loaded {
    struct ctl_cell cell;
    struct rrc_pool *pool;
    struct rrc_config *config;
    const struct nr_meas *meas;
    struct ue_state_env env;
    struct ue_state *ue;  /* on that one cell, configured from slot 0 */
    struct error refusal; /* of ctl_load_despite_faults(); empty if there is none */
};

/* Warnings go to `call->warnings`. False with the cause in `call`; after true, call ctl_unload(). */
bool ctl_load(struct ctl_call *call, const struct ctl_load_options *options, struct ctl_loaded *loaded);

/* As ctl_load(), but where that would refuse a fault that can be confined to some reports, this keeps the
 * cause in `loaded->refusal` and goes on with those reports disabled. */
bool ctl_load_despite_faults(struct ctl_call *call, const struct ctl_load_options *options,
                             struct ctl_loaded *loaded);

/* Accepts one that is all zeros. */
void ctl_unload(struct ctl_loaded *loaded);

#endif
