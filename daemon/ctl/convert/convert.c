#include "ctl/command.h"
#include "ctl/output.h"
#include "rrc/syntax/jer_encode.h"
#include "rrc/syntax/read.h"
#include "rrc/syntax/uper_encode.h"
#include "text/digits.h"

#include <stdlib.h>

struct arguments {
    const char *path;
    enum {
        TO_JER,
        TO_UPER
    } to;
    bool lte;
};

static const struct text_field options[] = {
    {"CONFIG", TEXT_STRING, TEXT_AT(struct arguments, path), .positional = true, .required = true,
     .help = "a CSI-MeasConfig or a delta: JER, or UPER in hex or binary; - for standard input"},
    {"to", TEXT_CHOICE, TEXT_AT(struct arguments, to), TEXT_CHOICES("jer", "uper"), .required = true,
     .help = "the encoding to print"},
    {"lte", TEXT_FLAG, TEXT_AT(struct arguments, lte), .help = "CONFIG is LTE's CQI-ReportPeriodic-r10"},
    {0},
};

/* Without --json it is indented even in a pipe, because it is then a file that people will edit. */
static bool print_jer(struct ctl_call *call, struct rrc_value value)
{
    cJSON *jer = rrc_jer_encode(value);
    if (call->json)
        return ctl_print_json(jer);
    char *text = cJSON_Print(jer);
    puts(text);
    cJSON_free(text);
    cJSON_Delete(jer);
    return true;
}

static bool print_uper(struct ctl_call *call, struct rrc_arena *arena, struct rrc_value value)
{
    struct rrc_octets uper;
    if (!rrc_uper_encode(arena, value, &uper, &call->error))
        return false;
    char *hex = text_format_hex(uper.data, uper.size, ctl_allocate(2 * uper.size + 1));
    if (call->json) {
        cJSON *object = cJSON_CreateObject();
        cJSON_AddStringToObject(object, "uper", hex);
        ctl_print_json(object);
    } else {
        puts(hex);
    }
    free(hex);
    return true;
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    const struct rrc_type *type = arguments->lte ? &rrc_lte_cqi_report_periodic : &rrc_csi_meas_config;
    struct rrc_arena arena = {0};
    struct rrc_value value;
    bool done = rrc_read_file(&arena, type, arguments->path, &value, &call->warnings, &call->error) &&
                (arguments->to == TO_JER ? print_jer(call, value) : print_uper(call, &arena, value));
    rrc_arena_free(&arena);
    return done;
}

const struct ctl_command ctl_command_convert = {
    .name = "convert",
    .summary = "Convert a CSI-MeasConfig between JER and UPER",
    .description = "Checks only the syntax, so a delta converts too; csictl check tests the meaning. JER may "
                   "still be wrapped in \"setup\", or lie inside a larger message. UPER is printed in hex, "
                   "padded with zeros to an octet.",
    .examples = "csictl convert config/ue/4-port.json --to uper\n"
                "echo 000110 | csictl convert - --to jer",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
