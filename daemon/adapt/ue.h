/* The state of link adaptation, and the CSI that updates it. */
#ifndef ADAPT_UE_H
#define ADAPT_UE_H

#include "adapt/bank.h"
#include "adapt/curves.h"
#include "shm/layout/estimate.h"

enum adapt_controller {
    ADAPT_ESTIMATOR,
    ADAPT_OUTER_LOOP,
    ADAPT_CONTROLLERS
};

/* Shared by all UEs. Pointer-free. */
struct adapt_params {
    float target_bler; /* of the outer loop, 0.001 to 0.5; a UE's lower ceiling takes its place */
    float step_db;     /* of the outer loop, down on a NACK: 0.001 to 3 */
    struct adapt_curves curves;
};

/* Link adaptation's state for one UE on one cell. It has no pointers, and may be copied. Other folders read
 * only `estimate`. */
struct adapt_ue {
    struct adapt_estimate estimate;
    int64_t controller_slot; /* when the outer loop's offset expires, or the filters were last mixed */
    float slot_ms;
    float bler_ceiling;
    float recent_bler;
    float second_offset_db; /* what HARQ feedback adds to codeword 1 alone */
    float correlation;      /* of the newest TDCP report */
    float correlation_delay_ms;
    uint32_t feedbacks;
    uint16_t beam;
    uint8_t controller;
    uint8_t unmixed_samples;  /* HARQ outcomes since the filters were last mixed */
    uint8_t unconfirmed_cqi0; /* the last CQI was 0, so a further one is believed even without a CRC */
    uint8_t failed_codeword;  /* of the last NACK */
    int16_t failed_db;        /* the SINR that the block of the last NACK needed */
    union {
        struct adapt_bank bank;     /* of the estimator */
        struct {                    /* of the outer loop */
            float offset_db;        /* what it adds to the CQI */
            float refundable_db[2]; /* per codeword: steps down for NACKs of safe MCSs, which ACKs may undo */
        };
    };
};

_Static_assert(sizeof(struct adapt_ue) <= 640, "the memory budget of a UE");

/* The wideband part of a report. Its values are those of a decoded report, and so in range. */
struct adapt_measurement {
    int64_t slot; /* the reference resource: when the channel was measured, not when the report came */
    uint32_t fresh_slots; /* how long after `slot` it turns stale */
    uint16_t beam;        /* any number that changes with the beam, such as the CRI */
    uint8_t cqi_table;    /* enum nr_cqi_table */
    uint8_t rank;         /* 1 to ADAPT_MAX_RANK */
    uint8_t cqi[2];
    uint8_t codewords; /* CQIs received, 1 or 2; a second codeword without one uses the first's */
    bool has_crc;      /* without a CRC, a single CQI 0 may be noise, and is ignored */
};

#endif
