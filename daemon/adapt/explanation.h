/* Why a UE has its MCS: what `csictl` and the protocol show of link adaptation. */
#ifndef ADAPT_EXPLANATION_H
#define ADAPT_EXPLANATION_H

#include "adapt/choose.h"
#include "adapt/ue.h"

struct adapt_explanation {
    enum adapt_controller controller;
    enum adapt_state state;
    struct adapt_choice choice; /* with the predicted SINR, its uncertainty and the expected BLER */
    float reported_db;          /* the SINR that the newest CQI stands for */
    float bias_db;              /* by how much the UE's CQI overstates its SINR */
    float bias_sigma_db;        /* 0 from the outer loop, as are the next three */
    float rank_loss_db;         /* what the reported rank loses beyond what its CQI admits */
    float fading_db;            /* the depth of fading, as a standard deviation */
    float coherence_ms;         /* its time constant */
    float recent_bler;          /* of about the last 100 first transmissions */
    float bler_ceiling;         /* in force, the cautious rule's included; 0 for none */
    bool cautious;
    uint32_t feedbacks;         /* first transmissions that were answered */
    int64_t age_slots;          /* of the newest CQI; 0 without one */
    float correlation;          /* of the newest TDCP report */
    float correlation_delay_ms; /* 0 without one */
};

#endif
