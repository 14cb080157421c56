/* csictl lte-timeline: an LTE UE's periodic reports over a window of subframes. */
#include "ctl/command.h"
#include "ctl/lte/print.h"
#include "ctl/output.h"
#include "rrc/lte/periodic.h"
#include "text/digits.h"
#include "text/fields/object.h"

#include <stdlib.h>

struct arguments {
    const char *path;
    struct lte_context context;
    uint32_t from;
    uint32_t subframes;
    const char *reports;
};

static const struct text_field options[] = {
    {"CONFIG", TEXT_STRING, TEXT_AT(struct arguments, path), .positional = true, .required = true,
     .help = "a CQI-ReportPeriodic-r10 as JER or UPER"},
    {"prbs", TEXT_INTEGER, TEXT_AT(struct arguments, context.prbs), .min = LTE_MIN_PRBS, .max = LTE_MAX_PRBS,
     .required = true, .help = "the downlink bandwidth"},
    {"ports", TEXT_INTEGER, TEXT_AT(struct arguments, context.ports), .min = 1, .max = 8, .required = true,
     .help = "CRS ports, or CSI-RS ports in transmission mode 9"},
    {"tm", TEXT_INTEGER, TEXT_AT(struct arguments, context.tm), .min = 1, .max = 9, .required = true,
     .help = "the transmission mode"},
    {"tdd", TEXT_INTEGER, TEXT_AT(struct arguments, context.tdd_config),
     TEXT_GIVEN(struct arguments, context.tdd), .max = 6, .help = "the UL/DL configuration; FDD without it"},
    {"layers", TEXT_INTEGER, TEXT_AT(struct arguments, context.layers), .min = 1, .max = 8,
     .help = "the UE's most, which sets the width of RI; as many as the ports without it"},
    {"first-rank", TEXT_INTEGER, TEXT_AT(struct arguments, context.first_rank), .min = 1, .max = LTE_MAX_RANK,
     .fallback = "1", .help = "the rank until an RI comes: the lowest that the codebook restriction allows"},
    {"without-pmi", TEXT_FLAG, TEXT_AT(struct arguments, context.without_pmi),
     .help = "transmission mode 8 or 9 without pmi-RI-Report"},
    {"from", TEXT_INTEGER, TEXT_AT(struct arguments, from), .max = LTE_CYCLE_SUBFRAMES - 1, .fallback = "0",
     .value_name = "SUBFRAME", .help = "the first subframe, as 10 * SFN + its number"},
    {"subframes", TEXT_INTEGER, TEXT_AT(struct arguments, subframes), .max = LTE_CYCLE_SUBFRAMES,
     .fallback = "320", .help = "the length of the window"},
    {"reports", TEXT_STRING, TEXT_AT(struct arguments, reports), .value_name = "FILE",
     .help =
         "what was received: [{\"subframe\": 17, \"bits\": \"101101\"}, {\"subframe\": 22, \"lost\": true}]"},
    {0},
};

struct listed {
    uint32_t subframe;
    const char *bits;
    bool lost;
};

static const struct text_field listed_fields[] = {
    {"subframe", TEXT_INTEGER, TEXT_AT(struct listed, subframe), .max = LTE_CYCLE_SUBFRAMES - 1,
     .required = true},
    {"bits", TEXT_STRING, TEXT_AT(struct listed, bits)},
    {"lost", TEXT_FLAG, TEXT_AT(struct listed, lost)},
    {0},
};

struct reception {
    enum ctl_lte_fate fate;
    uint8_t octets[16]; /* more than any report has, so that lte_receive() can name a wrong length */
    size_t bit_count;
};

static bool note_report(const struct arguments *arguments, const struct listed *listed,
                        struct reception *window, struct error *error)
{
    uint32_t offset = (listed->subframe + LTE_CYCLE_SUBFRAMES - arguments->from) % LTE_CYCLE_SUBFRAMES;
    if (offset >= arguments->subframes)
        return refuse(error, "it lies outside the window of %u subframes from %u", arguments->subframes,
                      arguments->from);
    struct reception *reception = &window[offset];
    if (reception->fate != CTL_LTE_EXPECTED)
        return refuse(error, "it is listed twice");
    if (listed->lost == (listed->bits != NULL))
        return refuse(error, "a report has either \"bits\" or \"lost\": true");
    reception->fate = listed->lost ? CTL_LTE_LOST : CTL_LTE_RECEIVED;
    return listed->lost || text_parse_bits(listed->bits, reception->octets, 8 * sizeof reception->octets,
                                           &reception->bit_count, error);
}

struct reading {
    const struct arguments *arguments;
    struct reception *window;
};

static bool read_reports(const struct text_json *json, void *context, struct error *error)
{
    const struct reading *reading = context;
    if (!text_check_array(json, json->root, 0, LTE_CYCLE_SUBFRAMES, error))
        return false;
    for (const cJSON *node = json->root->child; node; node = node->next) {
        struct listed listed = {0};
        if (!text_read_object(json, node, listed_fields, &listed, error))
            return false;
        if (!note_report(reading->arguments, &listed, reading->window, error)) {
            error_prefix(error, "subframe %u", listed.subframe);
            text_json_locate(json, node, error);
            return false;
        }
    }
    return true;
}

/* Leaves `row->report.occasion.type` at LTE_TYPE_NONE where the subframe carries nothing. */
static bool step(struct lte_csi_state *csi_state, unsigned subframe, const struct reception *reception,
                 struct ctl_lte_row *row, struct error *error)
{
    *row = (struct ctl_lte_row){.subframe = subframe, .fate = reception->fate};
    if (reception->fate == CTL_LTE_RECEIVED) {
        struct bits bits = {reception->octets, (uint32_t)reception->bit_count};
        return lte_receive(csi_state, subframe, bits, &row->report, error);
    }
    bool due = lte_occasion_at(csi_state, subframe, &row->report.occasion);
    row->report.rank = csi_state->state.rank;
    row->report.pti = csi_state->state.pti;
    if (reception->fate != CTL_LTE_LOST)
        return true;
    lte_lose(csi_state, subframe);
    return due || refuse(error, "subframe %u: no report is due, so none can be lost", subframe);
}

static bool play(struct ctl_call *call, struct lte_csi_state *csi_state, const struct reception *window,
                 struct ctl_lte_row *rows)
{
    const struct arguments *arguments = call->arguments;
    size_t count = 0;
    for (unsigned i = 0; i < arguments->subframes; i++) {
        if (!step(csi_state, (arguments->from + i) % LTE_CYCLE_SUBFRAMES, &window[i], &rows[count],
                  &call->error))
            return false;
        count += rows[count].report.occasion.type != LTE_TYPE_NONE;
    }
    if (call->json)
        return ctl_print_json(ctl_lte_json(&csi_state->schedule, rows, count));
    ctl_lte_print(&csi_state->schedule, rows, count);
    return true;
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    struct rrc_lte lte;
    struct lte_csi_state csi_state;
    if (!rrc_lte_read_file(arguments->path, &lte, &call->warnings, &call->error) ||
        !lte_compile(&lte.config, &arguments->context, &csi_state, &call->warnings, &call->error))
        return false;
    struct reception *window = ctl_allocate(LTE_CYCLE_SUBFRAMES * sizeof *window);
    struct ctl_lte_row *rows = ctl_allocate(LTE_CYCLE_SUBFRAMES * sizeof *rows);
    bool done =
        (!arguments->reports || text_json_read_file(arguments->reports, read_reports,
                                                    &(struct reading){arguments, window}, &call->error)) &&
        play(call, &csi_state, window, rows);
    free(window);
    free(rows);
    return done;
}

const struct ctl_command ctl_command_lte_timeline = {
    .name = "lte-timeline",
    .summary = "List an LTE UE's periodic reports on PUCCH, and decode those received",
    .description =
        "Follows TS 36.213 §7.2.2 through a window of subframes, which may cross SFN 0. Each report is read "
        "under the last RI, PTI and first PMI received; the window starts at the first rank and PTI 1.\n"
        "An occasion that --reports leaves out changes nothing. After an RI that it lists as lost, the "
        "reports are marked doubtful until the next RI.",
    .examples = "csictl lte-timeline config/ue/lte-8-port.json --prbs 100 --ports 8 --tm 9\n"
                "csictl lte-timeline periodic.json --prbs 50 --ports 2 --tm 4 --tdd 1 --reports reports.json",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
