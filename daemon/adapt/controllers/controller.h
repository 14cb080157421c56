/* What a controller implements. adapt.c has already checked the input, and maintains the state, rank and CQI
 * of the estimate. */
#ifndef ADAPT_CONTROLLERS_CONTROLLER_H
#define ADAPT_CONTROLLERS_CONTROLLER_H

#include "adapt/explanation.h"
#include "adapt/sinr.h"

/* A first transmission's ACK or NACK, or a retransmission's NACK. */
struct adapt_harq_sample {
    int64_t slot;
    const struct adapt_curve *curve;
    unsigned mcs;
    unsigned rank;
    unsigned codeword;
    float offset_db; /* what its PRBs and its power added to the wideband SINR */
    float variance;  /* of that offset */
    bool ack;
    bool retransmission;
    bool clears_nack; /* an ACK of a block that needed about as much SINR as the last NACK, or more */
};

/* What a sample's rank, PRBs, power and codeword add to the estimate's SINR. */
static inline float adapt_sample_gain_db(const struct adapt_estimate *estimate,
                                         const struct adapt_harq_sample *sample)
{
    return adapt_rank_db(estimate, sample->rank) + sample->offset_db +
           (sample->codeword ? estimate->second_db : 0);
}

/* The UE's BLER ceiling, or the cautious rule's; 0 for none. */
static inline float adapt_ceiling(const struct adapt_ue *ue)
{
    bool cautious = adapt_is_cautious(&ue->estimate, ue->estimate.mcs_table);
    return cautious && ue->bler_ceiling == 0 ? ADAPT_CAUTIOUS_BLER : ue->bler_ceiling;
}

/* The state and rank of the estimate before a report. */
struct adapt_previous {
    enum adapt_state state;
    unsigned rank;
};

struct adapt_methods {
    void (*start)(struct adapt_ue *ue);
    /* Updates the SINR from a report. The estimate already has the report's rank, CQI and slot. */
    void (*measure)(const struct adapt_params *params, struct adapt_ue *ue,
                    const struct adapt_measurement *measurement, struct adapt_previous before);
    void (*learn)(const struct adapt_params *params, struct adapt_ue *ue,
                  const struct adapt_harq_sample *sample);
    /* Evidence of how fast the channel changes. */
    void (*expect_coherence)(struct adapt_ue *ue, float coherence_ms);
    void (*invalidate)(struct adapt_ue *ue);
    /* Fills in the members from `bias_db` to `coherence_ms`, as far as the controller knows them. */
    void (*explain)(const struct adapt_ue *ue, struct adapt_explanation *explanation);
};

#endif
