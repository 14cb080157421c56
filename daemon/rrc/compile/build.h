/* The state of one compilation, whose steps config.c runs. Private to this folder.
 *
 * Each step returns false, or NULL, with the cause in `build->error`. A step's message names only the member,
 * the value and the rule: the name of the object being compiled is put before it later. */
#ifndef RRC_COMPILE_BUILD_H
#define RRC_COMPILE_BUILD_H

#include "rrc/compile/context.h"
#include "rrc/compile/pool.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"

#include <sys/queue.h>

enum {
    RRC_NZP_RESOURCE_IDS = 192,
    RRC_REMEMBERED_WARNINGS = 32,
    RRC_SET_IDS = 64,
    RRC_SETTING_IDS = 112,
    RRC_SETS_PER_SETTING = 16,
    RRC_MAX_APERIODIC_RESOURCES = 16, /* in a set that a report measures */
};

/* The resource sets that a report measures: the only ones of its settings, or those that a trigger picks. */
struct rrc_sets {
    const struct nr_set *channel[NR_MAX_CHANNEL_SETS];
    const struct nr_set *im;
    const struct nr_set *nzp_interference;
};

/* A CSI-ReportConfig while it is compiled into an nr_report_config. */
struct rrc_report {
    struct rrc_value value;
    struct rrc_value quantity; /* the CHOICE in force; absent for TDCP */
    struct nr_report_config draft;
    const struct nr_report_config *config; /* once finished */
    const char *fault;                     /* why it is disabled; NULL while it is sound */
    struct nr_report_slots slots;
    const struct nr_setting *channel;
    const struct nr_setting *im;               /* or NULL */
    const struct nr_setting *nzp_interference; /* or NULL */
    struct nr_band bwp;
    uint8_t mu;                          /* of the measured cell */
    bool grouped;                        /* Release 17 group-based beam reporting, on two sets */
    SLIST_HEAD(, rrc_measured) measured; /* the choices of sets that rrc_measure() has compiled */
};

struct rrc_object {
    const char *kind; /* NULL for none */
    unsigned id;
};

/* Hashes of the latest warnings, so that none is repeated. */
struct rrc_warned {
    uint64_t hashes[RRC_REMEMBERED_WARNINGS];
    size_t count;
};

struct rrc_build {
    struct rrc_pool *pool;
    struct rrc_references references;
    struct rrc_arena *arena;
    const struct rrc_context *context;
    const struct warnings *warnings; /* NULL while none are wanted */
    struct error *error;
    struct rrc_object trigger; /* the trigger state being compiled */
    struct rrc_object object;  /* the resource, set, setting or report being compiled */

    struct rrc_warned *warned;
    struct error fault; /* the first that did not stop the compilation; empty if none */

    bool out_of_memory;

    struct nr_meas_shared shared;
    struct nr_report_slots slots[NR_REPORT_IDS]; /* of the sound reports, then of the disabled ones */
    struct rrc_report *reports;                  /* sound and disabled, by ascending id */
    unsigned report_count;
    const char *resource_faults[2][RRC_NZP_RESOURCE_IDS]; /* by kind and id: why it is left out, or NULL */
};

/* Returns the pool's copy of `bytes`, whose padding must be zero, for the configuration being built. */
const void *rrc_keep(struct rrc_build *build, const void *bytes, size_t size);

/* Zeroed memory that lasts until the compilation ends. */
void *rrc_scratch(struct rrc_build *build, size_t size);

/* Notes the cause in `build->error` as a refusal, but lets the compilation go on to find another. */
void rrc_refuse_later(struct rrc_build *build);

/* Warns about the object being compiled, once however many trigger states lead to it. */
__attribute__((cold, format(printf, 2, 3))) void rrc_warn(const struct rrc_build *build, const char *format,
                                                          ...);

/* Puts the names of `build->trigger` and `build->object` before a message. */
void rrc_name_objects(const struct rrc_build *build, struct error *message);

/* The number in the name of an enumerator or alternative, and an INTEGER, where they fit an octet. */
static inline uint8_t rrc_name_octet(struct rrc_value value)
{
    return (uint8_t)rrc_name_number(value);
}

static inline uint8_t rrc_octet(struct rrc_value value)
{
    return (uint8_t)rrc_int(value);
}

#endif
