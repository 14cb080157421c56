/* From a CSI-ReportConfig on one choice of sets to the nr_report_spec that decides its bits. Private to
 * this folder. What is internal to a spec is checked by nr_layout_compile(). */
#ifndef RRC_COMPILE_SPEC_H
#define RRC_COMPILE_SPEC_H

#include "nr/report/spec.h"
#include "rrc/compile/build.h"

struct rrc_job {
    struct rrc_build *build;
    struct error *error;
    const struct rrc_report *report;
    struct rrc_value value; /* the CSI-ReportConfig */
    struct rrc_sets sets;
    const struct nr_set *channel; /* the first */
    uint8_t ports;                /* of each of its resources, for a report with RI */
    struct nr_report_spec spec;
    struct nr_cost cost;
};

/* beams.c */
bool rrc_specify_beams(struct rrc_job *job);
bool rrc_specify_tdcp(struct rrc_job *job);

/* csi.c: every quantity with an RI. */
bool rrc_specify_csi(struct rrc_job *job);

/* TS 38.214 §5.2.1.4.2: the more resources a CRI chooses among, the fewer ports each may have. */
bool rrc_check_cri_ports(const struct rrc_job *job, unsigned resources, unsigned ports);

/* type1.c: the `type1` of a CodebookConfig, for resources of `ports` ports. */
bool rrc_read_type1(const struct rrc_job *job, struct rrc_value type1, unsigned ports,
                    struct nr_type1_config *codebook);

/* Fills `port_ranks`, by position in the channel set, from a non-PMI-PortIndication that may be absent. */
bool rrc_read_port_indication(const struct rrc_job *job, struct rrc_value list, struct nr_type1_spec *type1);

/* A report on a set with resource groups. `type1` is that of its CodebookConfig-r17, if it has one. */
bool rrc_specify_ncjt(struct rrc_job *job, struct rrc_value type1);

/* The number that the `word`-th word of a name spells: 0 and 1 of "four-two-r18" are 4 and 2. */
uint8_t rrc_spelled_number(const char *name, unsigned word);

/* type2.c: from whichever CodebookConfig the report has. */
void rrc_read_type2(struct rrc_job *job);

/* subs.c: sub-configurations, after the report's own `type1`. */
bool rrc_specify_subs(struct rrc_job *job);

#endif
