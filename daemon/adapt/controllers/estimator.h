/* The default controller. A bank of Kalman filters tracks the SINR, its uncertainty and the bias of the UE's
 * CQI, from CQI and HARQ feedback together. */
#ifndef ADAPT_CONTROLLERS_ESTIMATOR_H
#define ADAPT_CONTROLLERS_ESTIMATOR_H

#include "adapt/controllers/controller.h"

extern const struct adapt_methods adapt_estimator;

#endif
