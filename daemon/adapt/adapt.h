/*
 * Link adaptation for one UE on one cell: evidence goes in, and `link->estimate` is kept up to date. Copy
 * that to publish it; choose.h turns it into decisions. The same evidence gives the same bits on every code
 * path.
 */
#ifndef ADAPT_ADAPT_H
#define ADAPT_ADAPT_H

#include "adapt/bank.h"
#include "adapt/choose.h"

enum adapt_controller {
    ADAPT_ESTIMATOR,
    ADAPT_OUTER_LOOP,
    ADAPT_CONTROLLERS
};

/* "estimator" and "outer-loop"; NULL ends the list. */
extern const char *const adapt_controller_names[ADAPT_CONTROLLERS + 1];

/* Shared by all UEs. Pointer-free. */
struct adapt_params {
    float target_bler; /* of the outer loop, 0.001 to 0.5; a UE's lower ceiling takes its place */
    float step_db;     /* of the outer loop, down on a NACK: 0.001 to 3 */
    struct adapt_curves curves;
};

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

/* Pointer-free, and may be copied. Outside adapt/, only `estimate` is read. */
struct adapt_ue {
    struct adapt_estimate estimate;
    int64_t own_slot; /* when the outer loop's offset lapses, or the bank was last mixed */
    float slot_ms;
    float bler_ceiling;
    float recent_bler;
    float second_offset_db; /* what HARQ feedback adds to codeword 1 alone */
    float correlation;      /* of the newest TDCP report */
    float correlation_delay_ms;
    uint32_t feedbacks;
    uint16_t beam;
    uint8_t controller;
    uint8_t unmixed;         /* outcomes since the bank was last mixed */
    uint8_t doubted;         /* an unprotected CQI 0 is waiting for a second one */
    uint8_t failed_codeword; /* of the last NACK */
    int16_t failed_db;       /* the SINR that its block needed */
    union {
        struct adapt_bank bank; /* of the estimator */
        struct {                /* of the outer loop */
            float offset_db;    /* what it adds to the CQI */
            float owed_db[2];   /* per codeword: what NACKs took far below the estimate */
        };
    };
};

_Static_assert(sizeof(struct adapt_ue) <= 640, "the memory budget of a UE");

/* A UE without CSI; also for when its cell's slots start again from an earlier count. The settings are
 * checked. */
void adapt_init(struct adapt_ue *link, const struct adapt_settings *settings);

/* Keeps what was learnt, unless the controller or the slot length changes. */
void adapt_configure(struct adapt_ue *link, const struct adapt_settings *settings);

/* The wideband part of a report. Its values are those of a decoded report, and so in range. */
struct adapt_measurement {
    int64_t slot; /* the reference resource: when the channel was measured, not when the report came */
    uint32_t fresh_slots; /* how long after `slot` it turns stale */
    uint16_t beam;        /* any number that changes with the beam, such as the CRI */
    uint8_t cqi_table;    /* enum nr_cqi_table */
    uint8_t rank;         /* 1 to ADAPT_MAX_RANK */
    uint8_t cqi[2];
    uint8_t codewords; /* CQIs received, 1 or 2: a second codeword without its own takes the first's */
    bool has_crc;      /* without one, a lone CQI 0 may be noise, and is set aside */
};

/* Returns false if the report was set aside: measured before the newest one, or a doubtful CQI 0. */
bool adapt_measure(const struct adapt_params *params, struct adapt_ue *link,
                   const struct adapt_measurement *measurement);

struct adapt_subband_report {
    int64_t slot;
    struct adapt_band band;
    uint32_t reported[2]; /* per codeword, bit s: subband s of the BWP is in this report. The others age */
    bool differential; /* the values are offset levels from -1 to 2, whose ends are open; else CQI indices */
    int8_t values[2][ADAPT_MAX_SUBBANDS]; /* by subband of the BWP */
};

/* Call it after adapt_measure has taken the wideband CQI that the subbands refer to. */
void adapt_measure_subbands(const struct adapt_params *params, const struct adapt_ue *link,
                            const struct adapt_subband_report *report, struct adapt_subbands *subbands);

/*
 * Adds or replaces the entry of one sub-configuration. Call it for each one in a report, after adapt_measure
 * has taken the CSI of the one that the cell transmits with.
 */
void adapt_measure_subconfig(const struct adapt_params *params, const struct adapt_ue *link, unsigned id,
                             const struct adapt_measurement *measurement,
                             struct adapt_subconfigs *subconfigs);

/* TDCP: the channel's correlation, 0 to 1, with itself `delay_ms` later. Of several delays, give the longest.
 */
void adapt_measure_correlation(struct adapt_ue *link, float correlation, float delay_ms);

enum adapt_outcome {
    ADAPT_NACK,
    ADAPT_ACK,
    ADAPT_DTX,
};

/* One transport block, as it was really sent. The members are wide so that any peer's value can be refused.
 */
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
bool adapt_feedback(const struct adapt_params *params, struct adapt_ue *link,
                    const struct adapt_feedback *feedback, int64_t now, struct error *error);

/*
 * The channel is no longer the one measured, as after a BWP switch: the estimate is stale until the next
 * report. The caller zeroes the UE's subbands and sub-configurations.
 */
void adapt_invalidate(struct adapt_ue *link);

/* Why a UE has its MCS. */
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

void adapt_explain(const struct adapt_params *params, const struct adapt_ue *link, int64_t slot,
                   struct adapt_explanation *explanation);

#endif
