/* Link adaptation for one UE on one cell. CSI and HARQ feedback go in, and `ue->estimate` is kept up to date.
 * Copy that to publish it; choose.h turns it into an MCS. The same input gives the same result, bit for bit,
 * with every instruction set. */
#ifndef ADAPT_ADAPT_H
#define ADAPT_ADAPT_H

#include "adapt/explanation.h"

/* "estimator" and "outer-loop"; NULL ends the list. */
extern const char *const adapt_controller_names[ADAPT_CONTROLLERS + 1];

#define ADAPT_DEFAULT_TARGET_BLER 0.1F
#define ADAPT_DEFAULT_STEP_DB 0.5F

/* Sets every default, and compiles the default curves. */
void adapt_params_init(struct adapt_params *params);

bool adapt_outer_loop_check(float target_bler, float step_db, struct error *error);

/* Per UE and cell. */
struct adapt_settings {
    enum adapt_controller controller;
    enum adapt_table mcs_table; /* ADAPT_TABLE_LTE also gives every rank above 1 two codewords */
    float slot_ms;              /* 1 / 2^mu, and 1 for LTE */
    float bler_ceiling;         /* 1e-9 to 0.4; 0 for none */
};

bool adapt_settings_check(const struct adapt_settings *settings, struct error *error);

/* Starts a UE without CSI. Call it also when the cell's slot count jumps back. The settings must have passed
 * adapt_settings_check. */
void adapt_init(struct adapt_ue *ue, const struct adapt_settings *settings);

/* Keeps what was learnt, unless the controller or the slot length changes. */
void adapt_configure(struct adapt_ue *ue, const struct adapt_settings *settings);

/* Updates the estimate from a report. Returns false if the report was ignored: it was measured before the
 * newest one, or it is a first CQI 0 without a CRC. */
bool adapt_measure(const struct adapt_params *params, struct adapt_ue *ue,
                   const struct adapt_measurement *measurement);

/* TDCP: the channel's correlation, 0 to 1, with itself `delay_ms` later. Of several delays, give the longest.
 */
void adapt_measure_correlation(struct adapt_ue *ue, float correlation, float delay_ms);

enum adapt_outcome {
    ADAPT_NACK,
    ADAPT_ACK,
    ADAPT_DTX,
};

/* The HARQ outcome of one transport block, and how it was really sent. The members are wide so that any value
 * from a client can be checked and refused. */
struct adapt_feedback {
    int64_t slot;       /* of the PDSCH */
    uint32_t mcs_table; /* enum adapt_table */
    uint32_t mcs;       /* a reserved index only in a retransmission */
    uint32_t rank;
    uint32_t codeword;
    uint32_t outcome; /* enum adapt_outcome */
    bool retransmission;
    float loss_db;                         /* as in adapt_query */
    const struct adapt_subbands *subbands; /* NULL if the UE has none */
    const struct adapt_prbs *prbs;         /* NULL for the whole band, or if unknown */
};

/* Refuses a slot after `now` and any value out of range, and then changes nothing. */
bool adapt_feedback(const struct adapt_params *params, struct adapt_ue *ue,
                    const struct adapt_feedback *feedback, int64_t now, struct error *error);

/*
 * The channel is no longer the one measured, as after a BWP switch: the estimate is stale until the next
 * report. The caller zeroes the UE's subbands and sub-configurations.
 */
void adapt_invalidate(struct adapt_ue *ue);

void adapt_explain(const struct adapt_params *params, const struct adapt_ue *ue, int64_t slot,
                   struct adapt_explanation *explanation);

#endif
