/* One CSI-RS or CSI-IM resource, as the PHY is to transmit it or leave it empty. */
#ifndef CORE_MODEL_SIGNAL_H
#define CORE_MODEL_SIGNAL_H

#include "nr/rs/signal.h"

struct core_signal {
    struct nr_rs_pdu pdu;
    struct nr_period period; /* all zeros if aperiodic */
    uint8_t time;            /* enum nr_rs_time */
    uint8_t tci;             /* NR_NO_TCI if none is named */
};

#endif
