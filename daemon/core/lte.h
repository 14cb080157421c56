/* What the core does for an LTE UE. */
#ifndef CORE_LTE_H
#define CORE_LTE_H

#include "core/model/technology.h"

extern const struct core_technology core_lte_technology;

#endif
