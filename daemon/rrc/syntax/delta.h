/* RRC's delta signalling (TS 38.331 §5.1.2 and §6.1.2). */
#ifndef RRC_SYNTAX_DELTA_H
#define RRC_SYNTAX_DELTA_H

#include "base/error.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"

/*
 * The configuration that a UE with `full` has after `delta`, a present SEQUENCE such as a CSI-MeasConfig. For
 * a first configuration `full` is absent, and may be {0}; else it is an earlier result, or one decoded from
 * its UPER.
 *
 * The result is canonical: it has no ToReleaseList and no `release`, and each ToAddModList is in ascending
 * order of id, each id once. It shares nodes with both inputs, whose arenas must outlive it.
 *
 * Refuses an id to which one ToAddModList gives two different entries. A mere repeat gets a warning, and so
 * does releasing an id that is not configured.
 */
bool rrc_delta_apply(struct rrc_arena *arena, struct rrc_value full, struct rrc_value delta,
                     struct rrc_value *result, const struct warnings *warnings, struct error *error);

#endif
