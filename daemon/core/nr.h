/* What the core does for an NR UE. */
#ifndef CORE_NR_H
#define CORE_NR_H

#include "core/model/technology.h"

extern const struct core_technology core_nr_technology;

#endif
