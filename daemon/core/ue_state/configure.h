/* Makes a UE state, and changes its setup and configurations. Each change compiles a new CSI state and then
 * swaps it in, so a refused one changes nothing. */
#ifndef CORE_UE_STATE_CONFIGURE_H
#define CORE_UE_STATE_CONFIGURE_H

#include "core/ue_state/ue_state.h"

/* NULL, with the cause, if the setup is wrong or memory is short. The setup is copied. */
struct ue_state *ue_state_new(const struct ue_state_env *env, const struct ue_state_setup *setup,
                              struct error *error);

/* Replaces the setup. Cells that stay keep their state; those that go lose their configurations. */
bool ue_state_set_up(struct ue_state *ue, const struct ue_state_setup *setup, struct error *error);

struct ue_state_config {
    uint8_t cell;
    const struct nr_meas *meas; /* NULL releases the cell's CSI-MeasConfig */
    void *owner;                /* handed to ue_state_env.release, once, unless NULL or refused */
    int64_t slot; /* from which it is in force, or may be; NR_SLOT_MIN for a UE that is restored */
    bool pending; /* until NR_COMMIT_CONFIRM or NR_COMMIT_ABORT */
};

/* Replaces any configuration that is pending on the cell. Reports, sets and trigger lists that it leaves
 * unchanged keep their activation and subselection. Warns of occasions on downlink symbols. */
bool ue_state_configure(struct ue_state *ue, const struct ue_state_config *config,
                        const struct warnings *warnings, struct error *error);

#endif
