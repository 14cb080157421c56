/* Compiles a UE's setup and configurations into its facts. */
#ifndef CORE_TRACK_BUILD_H
#define CORE_TRACK_BUILD_H

#include "core/track/ue.h"

enum {
    TRACK_MAX_VERSIONS = 128
};

/* One configuration that the new facts are to hold. */
struct track_source {
    struct track_version version;
    struct nr_fact_config record;
    /* The old facts' position of itself, or if it is new of its predecessor, or -1; and what stood there. */
    int before;
    const struct nr_meas *meas_before;
};

struct track_job {
    const struct track_env *env;
    const struct track_setup *setup;
    const struct nr_view *old; /* whose state carries over; NULL for a new UE */
    const struct track_source *sources;
    unsigned source_count;
    uint8_t cell; /* the change holds from `slot` of this serving cell */
    int64_t slot; /* NR_EVER if it has always held */
};

/* The caller frees the facts. NULL, with the cause, if they cannot be held. */
struct nr_facts *track_build(const struct track_job *job, uint32_t *capacity, struct error *error);

/* What follows is shared by the steps of track_build(). */

struct track_builder {
    const struct track_job *job;
    struct {
        uint8_t *records;
        unsigned count;
        unsigned capacity;
    } sections[NR_SECTIONS];
    unsigned config;   /* the source in hand */
    bool guessed_cpus; /* those of some report rest on a capability that is not stated */
    bool failed;
};

/* Returns the position of the copy. If there is no room, sets `failed`. */
uint16_t track_add(struct track_builder *builder, enum nr_section kind, const void *record);

/* The numerology of a serving cell; 0 if there is none such. */
unsigned track_mu(const struct track_job *job, unsigned cell);

void track_add_rows(struct track_builder *builder);

/* After track_add_rows() for the same source. */
void track_add_offers(struct track_builder *builder);

/* Fills in the CPUs and the limits on active resources: the UE's own, or the defaults. */
void track_set_limits(struct nr_facts *facts, const struct nr_view *view, const struct track_caps *caps);

/* Whether a UE would see no reconfiguration of a thing, and so keep its state. Any `meas` may be NULL. */
bool track_same_report(const struct nr_meas *a, const struct nr_meas *b, unsigned id);
bool track_same_set(const struct nr_set *a, const struct nr_set *b);
bool track_same_triggers(const struct nr_meas *a, const struct nr_meas *b);

#endif
