/* The ASN.1 types that csid reads, as tables. The codecs, the deltas and the accessors all follow from them.
 */
#ifndef RRC_SYNTAX_SCHEMA_H
#define RRC_SYNTAX_SCHEMA_H

#include <stdbool.h>
#include <stdint.h>

enum {
    RRC_MAX_BITS = 256, /* of a BIT STRING */
};

enum rrc_kind {
    RRC_NULL,
    RRC_BOOLEAN,
    RRC_INTEGER,
    RRC_ENUMERATED,
    RRC_BIT_STRING,
    RRC_SEQUENCE,
    RRC_CHOICE,
    RRC_LIST, /* SEQUENCE OF */
};

/* Whether a member may be left out, and what a delta means by that (TS 38.331 §6.1.2). */
enum rrc_need {
    RRC_MANDATORY,
    RRC_NEED_R,  /* absence releases the old value. Need S too: whoever reads the member knows its default */
    RRC_NEED_M,  /* absence keeps the old value */
    RRC_ADD_MOD, /* a ToAddModList: an entry's first member is its id, and the next member releases by id */
    RRC_RELEASE, /* that ToReleaseList */
};

/* A member of a SEQUENCE, or an alternative of a CHOICE. */
struct rrc_member {
    const char *name;
    const struct rrc_type *type;
    enum rrc_need need;
    uint8_t extension; /* 0 in the root; else which [[ ]] group, or added alternative, from 1 */
};

struct rrc_type {
    enum rrc_kind kind;
    bool extensible;    /* has "..." */
    bool setup_release; /* a CHOICE of release and setup, in that order */
    int32_t min, max;   /* an INTEGER's values, a list's sizes; both hold a BIT STRING's size */
    uint32_t count;     /* of members or enumerators; at most 64 */
    union {
        const struct rrc_member *members; /* root members first */
        const char *const *enumerators;
        const struct rrc_type *element;
    };
};

/* CSI-MeasConfig of TS 38.331 §6.3.2, Release 18. */
extern const struct rrc_type rrc_csi_meas_config;

/* CQI-ReportPeriodic-r10 of TS 36.331 §6.3.2. */
extern const struct rrc_type rrc_lte_cqi_report_periodic;

/* The name of the member, alternative or enumerator at `index`. */
static inline const char *rrc_type_name_at(const struct rrc_type *type, uint32_t index)
{
    return type->kind == RRC_ENUMERATED ? type->enumerators[index] : type->members[index].name;
}

/* The index of the member, alternative or enumerator called `name`, or -1. */
int rrc_type_find(const struct rrc_type *type, const char *name);

#endif
