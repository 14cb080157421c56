/* Confines a fault to the resource, set or report that has it, where rrc_context.disable_faulty_reports asks
 * for that. Private to this folder.
 *
 * Call these after a step has failed, with its cause in `build->error`. Each returns NULL, or false, if the
 * refusal stands: the context does not confine faults, or memory ran out. Texts live as long as the
 * configuration. */
#ifndef RRC_COMPILE_FAULTS_H
#define RRC_COMPILE_FAULTS_H

#include "rrc/compile/build.h"

/* Returns the cause, with the name of `place` before it if that has a kind. It gives no warning. */
const char *rrc_keep_cause(struct rrc_build *build, struct rrc_object place);

/* Warns that the resource or set being compiled is left out, and returns the cause with its name before it.
 */
const char *rrc_leave_out(struct rrc_build *build);

/* Sets `report->fault` to the cause, with the trigger state being compiled before it, and warns. A report
 * that is already disabled keeps its first cause. */
bool rrc_disable_report(struct rrc_build *build, struct rrc_report *report);

#endif
