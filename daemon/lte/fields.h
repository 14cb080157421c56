/* The fields of each reporting type, and what their values stand for. Not for other layers. */
#ifndef LTE_FIELDS_H
#define LTE_FIELDS_H

#include "lte/type.h"
#include "shm/layout/lte.h"

/* In the order in which every type sends those that it has. */
enum lte_field {
    LTE_FIELD_RI, /* in type 5, RI and i1 together */
    LTE_FIELD_PTI,
    LTE_FIELD_CQI,
    LTE_FIELD_SPATIAL,
    LTE_FIELD_PMI,
    LTE_FIELD_I1,
    LTE_FIELD_I2,
    LTE_FIELD_LABEL,
    LTE_FIELDS
};

/* A width, or a value, for each field. */
struct lte_fields {
    uint8_t of[LTE_FIELDS];
};

/* The state's rank, forced into 1 to LTE_MAX_RANK. */
unsigned lte_rank(const struct lte_state *state);

/* The width in bits of each field of a report, given the last RI. A field that the type lacks has 0. */
struct lte_fields lte_widths(const struct lte_csi_state *csi_state, enum lte_type type);

/* The index that the value of a PMI, i1 or i2 field stands for, at a rank from 1 to LTE_MAX_RANK. */
unsigned lte_codebook_index(enum lte_type type, enum lte_field field, unsigned rank, unsigned value);

struct lte_joint {
    uint8_t rank; /* 0 for a reserved value */
    uint8_t i1;
};

/* What the value of a type 5 report stands for. */
struct lte_joint lte_joint_of(unsigned value);

/* The value for a rank from 1 to LTE_MAX_RANK, and the nearest i1 at or below the one given. */
unsigned lte_joint_value(unsigned rank, unsigned i1);

#endif
