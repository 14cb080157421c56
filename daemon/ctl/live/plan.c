/* csictl plan and csictl offers. */
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"
#include "ctl/output.h"

#include <inttypes.h>

struct arguments {
    struct ctl_ue_name ue;
    struct ctl_optional cell;
    struct ctl_slot_name slot;
    uint32_t reports[48], k2[16], slots, last_symbol;
    size_t report_count, k2_count;
    unsigned format;
    bool csi_only;
};

static const struct text_field grant_fields[] = {
    {CTL_CELL_OPTION(struct arguments, cell),
     .help = "the cell that sends the DCI; by default the UE's primary"},
    {CTL_SLOT_OPTION("slot", struct arguments, slot), .fallback = "+8", .help = "the slot of the DCI"},
    {"dci", TEXT_CHOICE, TEXT_AT(struct arguments, format), TEXT_CHOICES("0_1", "0_2", "0_3"),
     .fallback = "0_1", .help = "its format"},
    {"last-symbol", TEXT_INTEGER, TEXT_AT(struct arguments, last_symbol), .max = 13, .fallback = "2",
     .help = "the last symbol of its PDCCH"},
    {"csi-only", TEXT_FLAG, TEXT_AT(struct arguments, csi_only),
     .help = "the PUSCH has no UL-SCH, so K2 comes from the reports' own lists"},
    {"k2", TEXT_INTEGER, TEXT_LIST(struct arguments, k2, k2_count), .max = 128,
     .help = "a K2 to try; by default 0 to 32"},
    {0},
};

static const struct text_field plan_options[] = {
    {CTL_UE_ARGUMENT(struct arguments, ue)},
    {"REPORT", TEXT_INTEGER, TEXT_LIST(struct arguments, reports, report_count), .max = 47,
     .positional = true, .required = true, .help = "the ids of the aperiodic reports that are wanted"},
    {"", TEXT_INLINE, .fields = grant_fields},
    {0},
};

static const struct text_field offers_options[] = {
    {CTL_UE_ARGUMENT(struct arguments, ue)},
    {"slots", TEXT_INTEGER, TEXT_AT(struct arguments, slots), .min = 1, .max = 640, .fallback = "1",
     .help = "how many DCI slots to search"},
    {"", TEXT_INLINE, .fields = grant_fields},
    {0},
};

/* What both requests name. It points into itself. */
struct grant {
    uint64_t ue;
    Csid__V1__Time time;
    Csid__V1__Dci dci;
    Csid__V1__Dci__Pusch pusch, *puschs;
    Csid__V1__Symbols symbols;
};

static bool describe_grant(struct ctl_daemon *daemon, struct grant *grant)
{
    const struct arguments *arguments = daemon->call->arguments;
    const Csid__V1__UeStatus *ue = ctl_find_ue(daemon, arguments->ue);
    const Csid__V1__ServingStatus *serving = ue ? ctl_find_serving(daemon, ue, arguments->cell) : NULL;
    if (!serving)
        return false;
    *grant =
        (struct grant){ue->ue->id,    CSID__V1__TIME__INIT,   CSID__V1__DCI__INIT, CSID__V1__DCI__PUSCH__INIT,
                       &grant->pusch, CSID__V1__SYMBOLS__INIT};
    CTL_SET(&grant->symbols, count, 14);
    grant->pusch.symbols = &grant->symbols;
    grant->dci.puschs = &grant->puschs;
    grant->dci.n_puschs = 1;
    CTL_SET(&grant->dci, format, (Csid__V1__DciFormat)arguments->format);
    CTL_SET(&grant->dci, last_symbol, arguments->last_symbol);
    CTL_SET(&grant->dci, ul_sch, !arguments->csi_only);
    return ctl_find_slot(daemon, serving->cell, arguments->slot, &grant->time);
}

static bool is_same_slot(const Csid__V1__Time *a, const Csid__V1__Time *b)
{
    return a && b && a->sfn == b->sfn && a->slot == b->slot;
}

static void print_offer(const Csid__V1__Offer *offer)
{
    printf("Codepoint %u (trigger state %u) brings reports %s: %s bits\n", offer->codepoint, offer->state + 1,
           ctl_reports_word(offer->reports, offer->n_reports).text,
           ctl_part_bits_word(offer->part1_bits, offer->part2_max_bits).text);
    if (offer->ruling != CSID__V1__RULING__RULING_OK)
        printf("  Not safe in the first slot: %s\n", CTL_ENUM(ruling, offer->ruling));
    for (size_t i = 0; i < offer->n_grants; i++) {
        const Csid__V1__SafeGrant *grant = offer->grants[i];
        if (i == 0 || !is_same_slot(grant->dci, offer->grants[i - 1]->dci))
            printf("%s  Safe with a DCI in %s and K2 of", i ? "\n" : "", ctl_time_word(grant->dci).text);
        printf(" %u%s", grant->k2, grant->has_row ? ctl_word(" (row %u)", grant->row).text : "");
    }
    if (offer->n_grants)
        putchar('\n');
    for (size_t i = 0; i < offer->n_signals; i++) {
        const Csid__V1__TriggeredSignal *signal = offer->signals[i];
        printf("  %s %u in slot %s, symbols %s", signal->im ? "Leave empty CSI-IM" : "Transmit NZP CSI-RS",
               signal->id, ctl_time_word(signal->time).text, ctl_mask_word(signal->symbols).text);
        if (signal->qcl == CSID__V1__QCL__QCL_CONFIGURED)
            printf(", with TCI state %u", signal->tci);
        else if (signal->qcl != CSID__V1__QCL__QCL_NONE)
            printf(", with the beam: %s", CTL_ENUM(qcl, signal->qcl));
        putchar('\n');
    }
}

static void print_plan(const Csid__V1__Plan *plan, const Csid__V1__Time *time)
{
    if (plan->ruling != CSID__V1__RULING__RULING_OK) {
        printf("Not with a DCI in slot %s (%s): ", ctl_time_word(time).text, CTL_ENUM(ruling, plan->ruling));
        ctl_print_text(plan->text);
        putchar('\n');
        if (plan->first)
            printf("The first slot that works is %s.\n", ctl_time_word(plan->first).text);
    }
    if (plan->subselection) {
        printf("First send this subselection MAC CE, with LCID %u: ", plan->subselection->lcid);
        for (size_t i = 0; i < plan->subselection->payload.len; i++)
            printf("%02x", plan->subselection->payload.data[i]);
        putchar('\n');
    }
    if (plan->offer)
        print_offer(plan->offer);
}

static bool show_plan(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    struct grant grant;
    if (!describe_grant(daemon, &grant))
        return false;
    Csid__V1__PlanRequest request = CSID__V1__PLAN_REQUEST__INIT;
    CTL_SET(&request, ue, grant.ue);
    request.time = &grant.time;
    request.dci = &grant.dci;
    request.reports = (uint32_t *)arguments->reports;
    request.n_reports = arguments->report_count;
    request.k2 = (uint32_t *)arguments->k2;
    request.n_k2 = arguments->k2_count;
    const Csid__V1__Plan *plan = CTL_ASK(daemon, PLAN, &request, plan);
    if (!plan || daemon->call->json)
        return plan && ctl_print_message(plan);
    print_plan(plan, &grant.time);
    return true;
}

static bool show_offers(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    struct grant grant;
    if (!describe_grant(daemon, &grant))
        return false;
    Csid__V1__OffersRequest request = CSID__V1__OFFERS_REQUEST__INIT;
    CTL_SET(&request, ue, grant.ue);
    CTL_SET(&request, slots, arguments->slots);
    request.time = &grant.time;
    request.dci = &grant.dci;
    request.k2 = (uint32_t *)arguments->k2;
    request.n_k2 = arguments->k2_count;
    const Csid__V1__Offers *offers = CTL_ASK(daemon, OFFERS, &request, offers);
    if (!offers || daemon->call->json)
        return offers && ctl_print_message(offers);
    if (offers->n_offers == 0)
        printf("No codepoint of UE %" PRIu64 " triggers anything; 'csictl plan' says what would.\n",
               grant.ue);
    for (size_t i = 0; i < offers->n_offers; i++)
        print_offer(offers->offers[i]);
    return true;
}

const struct ctl_command ctl_command_plan = {
    .name = "plan",
    .summary = "Ask how to trigger some reports of a UE",
    .description =
        "Prints the codepoint, the safe values of K2 and the CSI-RS to send; or the subselection to "
        "send first; or why it cannot be done, and the first slot in which it can. The PUSCH is taken "
        "to fill its slot. Asking changes nothing, and a plan that says no still exits with 0. People get "
        "trigger states counted from 1, and JSON from 0.",
    .examples = "csictl plan 17 0\n"
                "csictl plan 17 0 1 --slot 512.4 --k2 4 --k2 5",
    .options = plan_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_plan,
};

const struct ctl_command ctl_command_offers = {
    .name = "offers",
    .summary = "Show which CSI requests a UE can safely be sent",
    .description =
        "For each codepoint: its reports, their size, and the DCI slots and K2 with which the UE will "
        "send them all, updated. The PUSCH is taken to fill its slot.",
    .examples = "csictl offers 17 --slots 10",
    .options = offers_options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_offers,
};
