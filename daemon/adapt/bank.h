/* The estimator's state: a bank of Kalman filters, each of which assumes another kind of fading. */
#ifndef ADAPT_BANK_H
#define ADAPT_BANK_H

#include <stdint.h>

#define ADAPT_FILTERS 8
#define ADAPT_UNKNOWNS 4

struct adapt_bank {
    float mean[ADAPT_UNKNOWNS][ADAPT_FILTERS];
    float covariance[ADAPT_UNKNOWNS * (ADAPT_UNKNOWNS + 1) / 2][ADAPT_FILTERS];
    float weight[ADAPT_FILTERS];
    float nack_run;               /* unexpected NACKs since the last ACK with `clears_nack` */
    float ack_run;                /* ACKs of MCSs near the estimate, since the last NACK due to its MCS */
    float non_mcs_nack;           /* the share of blocks that fail whatever their MCS */
    uint8_t prior[ADAPT_FILTERS]; /* what the weights return to without evidence, in any scale */
};

#endif
