/* The configurations that seeds start from: those in config/ue/, and a report of every kind. */
#ifndef TESTS_FUZZ_EXAMPLES_H
#define TESTS_FUZZ_EXAMPLES_H

#include "core/ue_state/ue_state.h"
#include "fuzz/fuzz.h"
#include "rrc/compile/config.h"
#include "rrc/syntax/uper_decode.h"

/* CSI-MeasConfigs, compiled in example_context() and as canonical UPER. */
size_t example_count(void);
const struct rrc_config *example_config(size_t index);
fuzz_octets example_at(size_t index);

enum {
    EXAMPLE_TRIGGERED = 0,
    EXAMPLE_32_PORTS = 1,
    EXAMPLE_4_PORTS = 2,
};

/* Gives `add` the files of config/ue/ as they are. */
void example_files(void (*add)(fuzz_octets content));

/* A CQI-ReportPeriodic-r10 in UPER, from a file of config/ue/. */
fuzz_octets example_lte(const char *name);

/* Serving cell 0 at 30 kHz, with BWP 0:273 under every id. */
struct rrc_context example_context(void);

/* A UE on one TDD cell, with this configuration from slot 0. NULL if the UE state refuses it. */
struct ue_state *example_ue(const struct rrc_config *config, unsigned ul_bwp);

fuzz_octets example_uper(struct rrc_value value);
fuzz_octets example_jer(struct rrc_value value);

#endif
