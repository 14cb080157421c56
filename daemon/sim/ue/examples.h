/* The example configurations of config/ue, as JER. */
#ifndef SIM_UE_EXAMPLES_H
#define SIM_UE_EXAMPLES_H

#include "rrc/compile/config.h"

#include <string.h>

enum sim_example {
    SIM_EXAMPLE_1_PORT,
    SIM_EXAMPLE_4_PORT,
    SIM_EXAMPLE_32_PORT,
    SIM_EXAMPLE_BEAMS,
    SIM_EXAMPLE_TRIGGERED,
    SIM_EXAMPLE_LTE_WIDEBAND,
    SIM_EXAMPLE_LTE_8_PORT,
    SIM_EXAMPLES
};

extern const char *const sim_example_texts[SIM_EXAMPLES];

static inline struct rrc_input sim_example(enum sim_example example)
{
    return (struct rrc_input){RRC_FORM_JER, sim_example_texts[example], strlen(sim_example_texts[example])};
}

#endif
