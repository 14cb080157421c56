#include "rrc/compile/faults.h"

#include <string.h>

const char *rrc_keep_cause(struct rrc_build *build, struct rrc_object place)
{
    if (!build->context->disable_faulty_reports || build->out_of_memory)
        return NULL;
    build->shared.has_faults = true;
    struct error cause = *build->error;
    if (place.kind)
        error_prefix(&cause, "%s %u", place.kind, place.id);
    return rrc_keep(build, cause.text, strlen(cause.text) + 1);
}

const char *rrc_leave_out(struct rrc_build *build)
{
    const char *fault = rrc_keep_cause(build, build->object);
    if (fault)
        warning(build->warnings, "%s %u is left out: %s", build->object.kind, build->object.id,
                build->error->text);
    return fault;
}

bool rrc_disable_report(struct rrc_build *build, struct rrc_report *report)
{
    if (report->fault)
        return !build->out_of_memory;
    report->fault = rrc_keep_cause(build, build->trigger);
    if (report->fault)
        warning(build->warnings, "report %u is disabled: %s", report->draft.id, report->fault);
    return report->fault;
}
