/* What a published decision means in a given slot. The daemon's messages and libcsid's answers both come from
 * here. Nothing blocks or allocates. */
#ifndef ADAPT_DECISION_H
#define ADAPT_DECISION_H

#include "adapt/choose.h"

/* For how many slots from `now` the decision stays fresh; 0 if it is not fresh. */
static inline uint64_t adapt_fresh_slots(const struct adapt_decision *decision, int64_t now)
{
    bool fresh = decision->state == ADAPT_FRESH && now < decision->expiry_slot;
    return fresh ? (uint64_t)decision->expiry_slot - (uint64_t)now : 0;
}

/* A fresh decision turns stale at its expiry, without being published again. */
static inline enum adapt_state adapt_decision_state(const struct adapt_decision *decision, int64_t now)
{
    bool expired = decision->state == ADAPT_FRESH && adapt_fresh_slots(decision, now) == 0;
    return expired ? ADAPT_STALE : (enum adapt_state)decision->state;
}

/* The slots since the CSI reference resource of its report; 0 without CSI. */
static inline uint64_t adapt_age_slots(const struct adapt_decision *decision, int64_t now)
{
    bool measured = decision->state != ADAPT_NO_CSI && decision->measured_slot < now;
    return measured ? (uint64_t)now - (uint64_t)decision->measured_slot : 0;
}

/* A decision for each subband, and for each CSI report sub-configuration, of a UE that reports them. */
struct adapt_expansion {
    unsigned subband_count; /* 0 without subband CQI */
    unsigned codewords;     /* of each subband */
    uint8_t subband_mcs[ADAPT_MAX_SUBBANDS][2];
    unsigned subconfig_count;
    struct adapt_choice subconfigs[ADAPT_MAX_SUBCONFIGS]; /* beside adapt_subconfigs.entries */
};

/* For a transmission in `slot`, in the decision's MCS table. Subbands are at the decision's rank, and each
 * sub-configuration at the rank that was reported for it. */
void adapt_expand(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                  const struct adapt_decision *decision, const struct adapt_subbands *subbands,
                  const struct adapt_subconfigs *subconfigs, int64_t slot, struct adapt_expansion *expansion);

#endif
