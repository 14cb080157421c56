/* The state of one compilation, and its steps. Private to this folder.
 *
 * Each step returns false, or NULL, with the cause in `build->error`. The object that it was working on is
 * put before the cause at the end, so a step names only the member, the value and the rule. */
#ifndef RRC_COMPILE_BUILD_H
#define RRC_COMPILE_BUILD_H

#include "rrc/compile/pool.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"

enum {
    RRC_NZP_RESOURCE_IDS = 192,
    RRC_SET_IDS = 64,
    RRC_SETTING_IDS = 112,
    RRC_SETS_PER_SETTING = 16,
    RRC_MAX_APERIODIC_RESOURCES = 16, /* in a set that a report measures */
};

/* The sets on which a report is made once: its only ones, or those that a trigger picks. */
struct rrc_sets {
    const struct nr_set *channel[NR_MAX_CHANNEL_SETS];
    const struct nr_set *im;
    const struct nr_set *nzp_interference;
};

/* A CSI-ReportConfig on its way to an nr_report_config. */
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
    uint8_t mu;   /* of the measured cell */
    bool grouped; /* Release 17 group-based beam reporting, on two sets */
    struct rrc_measured *measured;
};

struct rrc_object {
    const char *kind; /* NULL for none */
    unsigned id;
};

struct rrc_build {
    struct rrc_pool *pool;
    struct rrc_holdings holdings;
    struct rrc_arena *arena;
    const struct rrc_context *context;
    const struct warnings *warnings; /* NULL while none are wanted */
    struct error *error;
    struct rrc_object trigger; /* the trigger state in hand */
    struct rrc_object object;  /* the resource, set, setting or report in hand */

    struct warnings naming; /* names the objects in hand, and passes on to `warnings` */
    struct rrc_warned *warned;
    struct error fault; /* the first that did not stop the compilation; empty if none */

    bool out_of_memory;

    struct nr_meas_shared shared;
    struct nr_report_slots slots[NR_REPORT_IDS]; /* of the sound reports, then of the disabled ones */
    struct rrc_report *reports;                  /* sound and disabled, by ascending id */
    unsigned report_count;
    const char *resource_faults[2][RRC_NZP_RESOURCE_IDS]; /* by kind and id: why it is left out, or NULL */
};

/* Fills `build->slots` and returns the interned root with one reference. `config` is canonical. */
const struct nr_meas_shared *rrc_compile(struct rrc_build *build, struct rrc_value config);

/* Interns bytes, whose padding must be zero, for the configuration being built. */
const void *rrc_keep(struct rrc_build *build, const void *bytes, size_t size);

/* Zeroed memory that lasts until the compilation ends. */
void *rrc_scratch(struct rrc_build *build, size_t size);

/* Notes the cause in `build->error` as a refusal, but lets the compilation go on to find another. */
void rrc_refuse_later(struct rrc_build *build);

/* Warns about the object in hand, once however many trigger states lead to it. */
#define rrc_warn(build, ...) warning(&(build)->naming, __VA_ARGS__)

/* The number in the name of an enumerator or alternative, and an INTEGER, where they fit an octet. */
static inline uint8_t rrc_name_octet(struct rrc_value value)
{
    return (uint8_t)rrc_name_number(value);
}

static inline uint8_t rrc_octet(struct rrc_value value)
{
    return (uint8_t)rrc_int(value);
}

/* resources.c */
bool rrc_compile_resources(struct rrc_build *build, struct rrc_value config);

/* sets.c: the sets and the resource settings. */
bool rrc_compile_sets(struct rrc_build *build, struct rrc_value config);

/* Makes a set of another cell's configuration part of this one too. */
bool rrc_keep_foreign_set(struct rrc_build *build, const struct nr_set *set);

/* How messages name a resource or a set of this kind, and the member of a setting that lists such sets. */
const char *rrc_resource_name(enum nr_rs_kind kind);
const char *rrc_set_name(enum nr_rs_kind kind);
const char *rrc_set_list_name(enum nr_rs_kind kind);

/* reports.c */
bool rrc_compile_reports(struct rrc_build *build, struct rrc_value config);

/* Lists the sound and the disabled reports in `build->shared`, once the trigger states have been judged. */
bool rrc_list_reports(struct rrc_build *build);

/* schedule.c: the type, period, PUCCH resources and slot offsets of a report. */
bool rrc_compile_schedule(struct rrc_build *build, struct rrc_report *report);

/* links.c: a report's carrier, resource settings and BWP. */
bool rrc_link_report(struct rrc_build *build, struct rrc_report *report);

/* The sets of a report that no trigger state chooses for. */
struct rrc_sets rrc_default_sets(const struct rrc_report *report);

/* The sets that a CSI-AssociatedReportConfigInfo picks. */
bool rrc_triggered_sets(struct rrc_build *build, const struct rrc_report *report, struct rrc_value entry,
                        struct rrc_sets *sets);

/* Whether the report's quantity is an SSBRI. */
bool rrc_reports_ssb(const struct rrc_report *report);

/* measurement.c: validates a report on these sets and compiles its layout, once for each choice. */
const struct nr_measurement *rrc_measure(struct rrc_build *build, struct rrc_report *report,
                                         const struct rrc_sets *sets);

/* triggers.c */
bool rrc_compile_triggers(struct rrc_build *build, struct rrc_value config);

/* Warns of trigger states that no DCI can name, and of listed reports that no trigger state names. */
void rrc_warn_of_unreachable(struct rrc_build *build);

/* The first CSI-AssociatedReportConfigInfo that names a report, or absent; and its state, from 1. */
struct rrc_value rrc_first_entry(struct rrc_value config, unsigned report_id, struct rrc_object *state);

#endif
