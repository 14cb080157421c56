/* csictl watch. */
#include "ctl/live/decision.h"
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"

#include <inttypes.h>
#include <stdio.h>

struct arguments {
    struct ctl_optional cell;
    struct ctl_ue_name ue;
    bool has_ue, no_decisions, details, reports, notices;
    uint32_t count;
};

static const struct text_field options[] = {
    {CTL_CELL_OPTION(struct arguments, cell), .help = "only this cell"},
    {"ue", TEXT_CUSTOM, TEXT_AT(struct arguments, ue), TEXT_GIVEN(struct arguments, has_ue),
     .parse = ctl_parse_ue, .value_name = "UE", .help = "only this UE"},
    {"details", TEXT_FLAG, TEXT_AT(struct arguments, details),
     .help = "decisions with their PMIs, subbands and beams"},
    {"reports", TEXT_FLAG, TEXT_AT(struct arguments, reports), .help = "also each report that is decoded"},
    {"notices", TEXT_FLAG, TEXT_AT(struct arguments, notices),
     .help = "also what goes wrong: unexpected bits, wrong lengths, missed occasions"},
    {"no-decisions", TEXT_FLAG, TEXT_AT(struct arguments, no_decisions), .help = "only reports or notices"},
    {"count", TEXT_INTEGER, TEXT_AT(struct arguments, count), .min = 1, .max = UINT32_MAX,
     .help = "end after so many; by default go on until interrupted"},
    {0},
};

struct watch {
    const struct arguments *arguments;
    bool json, headed;
    uint64_t ue, left;
};

/* Counts a message that is to be shown. True if it is still to be printed, for people. */
static bool admit(struct watch *watch, const char *kind, const void *message, bool has_ue, uint64_t ue)
{
    if (watch->left == 0 || (watch->arguments->has_ue && has_ue && ue != watch->ue))
        return false;
    watch->left--;
    if (watch->json)
        ctl_print_push(kind, message);
    return !watch->json;
}

static void print_entry(const Csid__V1__ReportEntry *entry)
{
    if (entry->has_sub_config)
        printf(" sub-configuration %u:", entry->sub_config);
    if (entry->has_cri)
        printf(" CRI %u", entry->cri);
    for (size_t i = 0; i < entry->n_resources; i++)
        printf(" rank %u%s%s", entry->resources[i]->rank, entry->resources[i]->pmi ? " " : "",
               entry->resources[i]->pmi ? ctl_pmi_word(entry->resources[i]->pmi).text : "");
    for (size_t i = 0; i < entry->n_cqi; i++)
        printf("%s%u", i ? "/" : " CQI ", entry->cqi[i]->wideband);
}

static void print_received(const Csid__V1__Received *received)
{
    for (size_t r = 0; r < received->n_reports; r++) {
        const Csid__V1__Report *report = received->reports[r];
        printf("%8" PRIu64 "  %4u  report %u in slot %s%s: ", received->ue, report->cell, report->id,
               ctl_time_word(received->time).text, report->updated ? "" : ", not updated");
        ctl_print_text(report->refusal);
        for (size_t i = 0; i < report->n_entries; i++)
            print_entry(report->entries[i]);
        for (size_t i = 0; i < report->n_beams; i++)
            printf("%s beam %u at %g", i ? "," : "", report->beams[i]->index,
                   (double)report->beams[i]->level);
        for (size_t i = 0; i < report->n_tdcp; i++)
            printf("%s correlation %.3f", i ? "," : "", (double)report->tdcp[i]->amplitude);
        if (report->lte)
            ctl_print_fields(report->lte);
        puts(received->omitted_levels ? " (Part 2 was cut)" : "");
    }
}

static void print_notice(const Csid__V1__Notice *notice)
{
    printf("%8s  %4s  %s%s%s: ", notice->has_ue ? ctl_word("%" PRIu64, notice->ue).text : "-",
           notice->time ? ctl_word("%u", notice->time->cell).text : "-", CTL_ENUM(notice__kind, notice->kind),
           notice->time ? " in slot " : "", notice->time ? ctl_time_word(notice->time).text : "");
    ctl_print_text(notice->text);
    putchar('\n');
}

static bool take_frame(void *context, const Csid__V1__DaemonFrame *frame)
{
    struct watch *watch = context;
    if (!watch->headed && !watch->json)
        puts(watch->arguments->no_decisions ? "      UE  Cell" : ctl_decision_head);
    watch->headed = true;
    for (size_t i = 0; i < frame->n_received; i++)
        if (admit(watch, "received", frame->received[i], true, frame->received[i]->ue))
            print_received(frame->received[i]);
    for (size_t i = 0; i < frame->n_notices; i++)
        if (admit(watch, "notice", frame->notices[i], frame->notices[i]->has_ue, frame->notices[i]->ue))
            print_notice(frame->notices[i]);
    for (size_t i = 0; i < frame->n_decisions; i++)
        if (admit(watch, "decision", frame->decisions[i], true, frame->decisions[i]->ue))
            ctl_print_decision_line(frame->decisions[i], watch->arguments->details);
    return fflush(stdout) == 0 && watch->left > 0;
}

static bool follow(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    if (arguments->no_decisions && !arguments->reports && !arguments->notices)
        return ctl_misuse(daemon->call, "--no-decisions leaves nothing to watch: add --reports or --notices");
    struct watch watch = {arguments, daemon->call->json,
                          .left = arguments->count ? arguments->count : UINT64_MAX};
    if (arguments->has_ue && !ctl_find_ue_id(daemon, arguments->ue, &watch.ue))
        return false;
    uint32_t cell = arguments->cell.value;
    Csid__V1__Subscribe subscription = CSID__V1__SUBSCRIBE__INIT;
    subscription.cells = &cell;
    subscription.n_cells = arguments->cell.given;
    CTL_SET(&subscription, decisions, !arguments->no_decisions);
    CTL_SET(&subscription, details, arguments->details);
    CTL_SET(&subscription, received, arguments->reports);
    CTL_SET(&subscription, notices, arguments->notices);
    return ctl_follow(daemon, &subscription, take_frame, &watch);
}

const struct ctl_command ctl_command_watch = {
    .name = "watch",
    .summary = "Print decisions as the daemon makes them",
    .description =
        "With --json each line is an object with one member: \"decision\", \"received\" or \"notice\". "
        "A reader that cannot keep up gets only the newest decision of each UE, and never slows the "
        "daemon. It ends with 1 when the daemon goes away.",
    .examples = "csictl watch\n"
                "csictl watch --ue rnti:0x4601 --reports --notices\n"
                "csictl watch --cell 1 --count 100 --json",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run_online = follow,
};
