/* LTE's CQI-ReportPeriodic-r10 as a plain configuration, which lte_compile() then fits to a cell. */
#ifndef RRC_LTE_PERIODIC_H
#define RRC_LTE_PERIODIC_H

#include "lte/config.h"
#include "rrc/syntax/uper_decode.h"

enum {
    RRC_LTE_MAX_OCTETS = 12
};

/* Pointer-free, and may be copied. */
struct rrc_lte {
    struct lte_config config;
    uint8_t uper_size;
    uint8_t uper[RRC_LTE_MAX_OCTETS]; /* canonical: equal configurations give equal octets */
};

/* The three functions below refuse bad syntax and a second subframe set, and then leave `lte` as it was. */

/* From JER, or UPER in hex or binary: the content tells which. */
bool rrc_lte_read(struct rrc_octets content, struct rrc_lte *lte, const struct warnings *warnings,
                  struct error *error);

/* rrc_lte_read() on a file; "-" is standard input. */
bool rrc_lte_read_file(const char *path, struct rrc_lte *lte, const struct warnings *warnings,
                       struct error *error);

/* From what is known to be binary UPER: a few such octets can look like text. */
bool rrc_lte_read_uper(struct rrc_octets uper, struct rrc_lte *lte, const struct warnings *warnings,
                       struct error *error);

#endif
