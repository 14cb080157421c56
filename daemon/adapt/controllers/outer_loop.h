/* The classical outer loop: the CQI's SINR plus an offset, which steps down on a NACK and creeps up on an
 * ACK. */
#ifndef ADAPT_CONTROLLERS_OUTER_LOOP_H
#define ADAPT_CONTROLLERS_OUTER_LOOP_H

#include "adapt/controllers/controller.h"

extern const struct adapt_methods adapt_outer_loop;

#endif
