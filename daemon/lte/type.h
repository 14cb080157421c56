/* The PUCCH reporting types of TS 36.213 §7.2.2. */
#ifndef LTE_TYPE_H
#define LTE_TYPE_H

#include <stdbool.h>

/* The values are public. */
enum lte_type {
    LTE_TYPE_NONE,
    LTE_TYPE_1,  /* subband CQI */
    LTE_TYPE_1A, /* subband CQI and second PMI */
    LTE_TYPE_2,  /* wideband CQI and PMI */
    LTE_TYPE_2A, /* first PMI */
    LTE_TYPE_2B, /* wideband CQI and second PMI */
    LTE_TYPE_2C, /* wideband CQI, first and second PMI */
    LTE_TYPE_3,  /* RI */
    LTE_TYPE_4,  /* wideband CQI */
    LTE_TYPE_5,  /* RI and first PMI */
    LTE_TYPE_6,  /* RI and PTI */
    LTE_TYPES
};

/* True for types 3, 5 and 6. */
bool lte_type_has_ri(enum lte_type type);

/* "1", "1a" and so on, or "none". */
const char *lte_type_name(enum lte_type type);

#endif
