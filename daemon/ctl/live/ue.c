/* csictl ue and csictl explain. */
#include "ctl/live/decision.h"
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"
#include "ctl/output.h"
#include "rrc/syntax/jer_encode.h"
#include "rrc/syntax/uper_decode.h"
#include "wire/json.h"

#include <inttypes.h>
#include <string.h>

struct arguments {
    struct ctl_ue_name ue;
    struct ctl_optional cell;
    bool config, pending;
};

static const struct text_field ue_options[] = {
    {CTL_UE_ARGUMENT(struct arguments, ue)},
    {CTL_CELL_OPTION(struct arguments, cell),
     .help = "only this serving cell; with --config, by default the primary"},
    {"config", TEXT_FLAG, TEXT_AT(struct arguments, config),
     .help = "print only its whole CSI-MeasConfig, in JER"},
    {"pending", TEXT_FLAG, TEXT_AT(struct arguments, pending),
     .help = "the same for the one that is not yet confirmed"},
    {0},
};

static const struct text_field explain_options[] = {
    {CTL_UE_ARGUMENT(struct arguments, ue)},
    {CTL_CELL_OPTION(struct arguments, cell), .help = "the serving cell; by default the primary"},
    {0},
};

static bool print_config(struct ctl_call *call, const Csid__V1__Ue *ue,
                         const Csid__V1__ServingStatus *serving)
{
    const struct arguments *arguments = call->arguments;
    if (arguments->pending && !serving->pending)
        return refuse(&call->error, "UE %" PRIu64 " has nothing pending on cell %u", ue->id, serving->cell);
    ProtobufCBinaryData uper = arguments->pending ? serving->pending_uper : serving->uper;
    if (uper.len == 0)
        return ctl_print_json(cJSON_CreateObject());
    const struct rrc_type *type = ue->cells[0]->lte ? &rrc_lte_cqi_report_periodic : &rrc_csi_meas_config;
    struct rrc_arena arena = {0};
    struct rrc_value value;
    bool done = rrc_uper_decode(&arena, type, (struct rrc_octets){uper.data, uper.len}, &value,
                                &call->warnings, &call->error) &&
                ctl_print_json(rrc_jer_encode(value));
    rrc_arena_free(&arena);
    return done;
}

static void print_reports(const Csid__V1__ServingStatus *serving)
{
    struct ctl_table table = {0};
    ctl_table_head(&table, "|>Report|Type|Quantity|>Period|>Offset|Bits|State");
    for (size_t i = 0; i < serving->n_reports; i++) {
        const Csid__V1__ReportStatus *report = serving->reports[i];
        ctl_table_cell(&table, "%s", "");
        ctl_table_cell(&table, "%u", report->id);
        ctl_table_cell(&table, "%s", ctl_text_word(report->type).text);
        ctl_table_cell(&table, "%s", ctl_text_word(report->quantity).text);
        ctl_table_cell(&table, "%s", ctl_list_word(&report->period_slots, report->period_slots > 0, "").text);
        ctl_table_cell(
            &table, "%s",
            ctl_list_word(&report->offset_slots, report->period_slots && report->has_offset_slots, "").text);
        ctl_table_cell(&table, "%s",
                       report->disabled
                           ? "unknown"
                           : ctl_part_bits_word(report->part1_bits, report->part2_max_bits).text);
        ctl_table_cell(&table, "%s",
                       report->disabled     ? "disabled"
                       : report->suspended  ? "suspended"
                       : report->active     ? "active"
                       : report->has_active ? "inactive"
                                            : "");
    }
    ctl_table_print(&table, stdout);
}

static void print_disabled(const Csid__V1__ServingStatus *serving)
{
    for (size_t i = 0; i < serving->n_reports; i++) {
        if (!serving->reports[i]->disabled)
            continue;
        printf("Report %u is disabled: ", serving->reports[i]->id);
        ctl_print_text(serving->reports[i]->disabled);
        putchar('\n');
    }
}

static void print_guesses(const Csid__V1__UeStatus *status)
{
    if (!status->guessed || protobuf_c_message_get_packed_size(&status->guessed->base) == 0)
        return;
    fputs("Capabilities that were not stated, and are guessed: ", stdout);
    ctl_print_fields(status->guessed);
    puts("\n  A guess makes the rulings on triggers careful, but sets no report aside.");
}

static bool has_aperiodic(const Csid__V1__ServingStatus *serving)
{
    for (size_t i = 0; i < serving->n_reports; i++)
        if (serving->reports[i]->type && strcmp(serving->reports[i]->type, "aperiodic") == 0)
            return true;
    return false;
}

static void print_codepoints(const Csid__V1__ServingStatus *serving)
{
    if (serving->n_codepoints == 0) {
        if (has_aperiodic(serving))
            puts("No codepoint is mapped to a trigger state: there is none, or no subselection yet.");
        return;
    }
    puts("What the CSI request of DCI 0_1 triggers:");
    struct ctl_table table = {0};
    ctl_table_head(&table, "|>Codepoint|>Trigger state (from 1)|Bits|Reports");
    for (size_t i = 0; i < serving->n_codepoints; i++) {
        const Csid__V1__Offer *offer = serving->codepoints[i];
        ctl_table_cell(&table, "%s", "");
        ctl_table_cell(&table, "%u", offer->codepoint);
        ctl_table_cell(&table, "%u", offer->state + 1);
        ctl_table_cell(&table, "%s", ctl_part_bits_word(offer->part1_bits, offer->part2_max_bits).text);
        ctl_table_cell(&table, "%s", ctl_reports_word(offer->reports, offer->n_reports).text);
    }
    ctl_table_print(&table, stdout);
}

static void print_serving(const Csid__V1__ServingStatus *serving, bool guessed_cpus)
{
    printf("\nServing cell %u is cell %u: %s%s, downlink BWP %u, uplink BWP %u\n", serving->index,
           serving->cell, serving->active ? "active" : "deactivated",
           serving->silent ? " but silent (DRX or a gap)" : "", serving->dl_bwp, serving->ul_bwp);
    if (serving->uper.len)
        printf("Configuration: %zu octets of UPER (--config prints it)\n", serving->uper.len);
    else
        puts("Configuration: none");
    if (serving->n_reports)
        print_reports(serving);
    print_disabled(serving);
    if (serving->pending)
        puts("Another configuration awaits its confirmation (--pending prints it).");
    if (serving->n_active_nzp_sets || serving->n_active_im_sets)
        printf("Active semi-persistent sets: NZP CSI-RS %s; CSI-IM %s\n",
               ctl_list_word(serving->active_nzp_sets, serving->n_active_nzp_sets, ", ").text,
               ctl_list_word(serving->active_im_sets, serving->n_active_im_sets, ", ").text);
    print_codepoints(serving);
    if (serving->n_busy_cpus)
        printf("CSI processing units: %u%s; busy in each symbol of the latest slot: %s\n", serving->cpus,
               guessed_cpus ? " (a guess)" : "",
               ctl_list_word(serving->busy_cpus, serving->n_busy_cpus, " ").text);
    ctl_print_decision(serving->decision);
    ctl_print_explanation(serving->explanation, serving->decision);
}

static void print_ue(const Csid__V1__UeStatus *status)
{
    const Csid__V1__Ue *ue = status->ue;
    printf("UE %" PRIu64 ", RNTI 0x%04x, generation %u\n", ue->id, ue->rnti, status->generation);
    if (ue->capabilities) {
        fputs("Capabilities: ", stdout);
        ctl_print_fields(ue->capabilities);
        putchar('\n');
    }
    print_guesses(status);
    for (size_t i = 0; i < status->n_cells; i++)
        print_serving(status->cells[i], status->guessed && status->guessed->has_cpus_per_carrier);
}

static bool show_ue(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    Csid__V1__UeStatus *status = ctl_find_ue(daemon, arguments->ue);
    Csid__V1__ServingStatus *serving = status ? ctl_find_serving(daemon, status, arguments->cell) : NULL;
    if (!serving)
        return false;
    if (arguments->config || arguments->pending)
        return print_config(daemon->call, status->ue, serving);
    if (arguments->cell.given) {
        status->cells[0] = serving;
        status->n_cells = 1;
    }
    if (daemon->call->json)
        return ctl_print_message(status);
    print_ue(status);
    return true;
}

static bool explain(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    const Csid__V1__UeStatus *status = ctl_find_ue(daemon, arguments->ue);
    const Csid__V1__ServingStatus *serving =
        status ? ctl_find_serving(daemon, status, arguments->cell) : NULL;
    if (!serving)
        return false;
    if (daemon->call->json) {
        Csid__V1__ServingStatus part = CSID__V1__SERVING_STATUS__INIT;
        part.decision = serving->decision;
        part.explanation = serving->explanation;
        cJSON *json = wire_to_json(&part.base);
        if (status->guessed)
            cJSON_AddItemToObject(json, "guessed", wire_to_json(&status->guessed->base));
        return ctl_print_json(json);
    }
    printf("UE %" PRIu64 ", RNTI 0x%04x, on cell %u\n", status->ue->id, status->ue->rnti, serving->cell);
    ctl_print_decision(serving->decision);
    ctl_print_explanation(serving->explanation, serving->decision);
    print_disabled(serving);
    print_guesses(status);
    return true;
}

const struct ctl_command ctl_command_ue = {
    .name = "ue",
    .summary = "Show all that the daemon knows of one UE",
    .description = "For each serving cell: its reports, with periods and offsets in slots; which "
                   "semi-persistent ones are active; what each codepoint triggers; its CSI processing units; "
                   "its decision, and the reasons for it.",
    .examples = "csictl ue 17\n"
                "csictl ue rnti:0x4601 --config | csictl check -",
    .options = ue_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_ue,
};

const struct ctl_command ctl_command_explain = {
    .name = "explain",
    .summary = "Show why a UE has its MCS",
    .description =
        "Prints the decision, and what led to it: the estimated SINR and its uncertainty, the bias of "
        "the UE's CQI, the age of its report, and the BLER that is expected and that was seen.",
    .examples = "csictl explain 17",
    .options = explain_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = explain,
};
