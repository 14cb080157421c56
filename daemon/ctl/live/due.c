/* csictl due. */
#include "ctl/live/lookup.h"
#include "ctl/live/words.h"
#include "ctl/output.h"

#include <inttypes.h>

struct arguments {
    struct ctl_optional cell;
    struct ctl_slot_name slot;
    struct ctl_ue_name ue;
    bool has_ue;
    uint32_t slots;
};

static const struct text_field options[] = {
    {CTL_CELL_OPTION(struct arguments, cell), .help = "the cell; by default the daemon's only one"},
    {CTL_SLOT_OPTION("slot", struct arguments, slot), .fallback = "+1", .help = "the first slot"},
    {"slots", TEXT_INTEGER, TEXT_AT(struct arguments, slots), .min = 1, .max = 2560, .fallback = "1",
     .help = "how many slots in a row"},
    {"ue", TEXT_CUSTOM, TEXT_AT(struct arguments, ue), TEXT_GIVEN(struct arguments, has_ue),
     .parse = ctl_parse_ue, .value_name = "UE", .help = "only this UE's reports and signals"},
    {0},
};

struct listing {
    struct ctl_table occasions, signals;
    cJSON *json; /* in their place */
};

static void add_occasion(struct ctl_table *table, const Csid__V1__Time *time,
                         const Csid__V1__Occasion *occasion, bool optional)
{
    if (!table->columns)
        ctl_table_head(table, ">Slot|>UE|RNTI|On|Bits|Reports|Note");
    struct ctl_word note = {""};
    if (occasion->variant != CSID__V1__OCCASION__VARIANT__VARIANT_CERTAIN)
        note = ctl_word("under the %s configuration", CTL_ENUM(occasion__variant, occasion->variant));
    if (optional)
        ctl_word_add(&note, "; ", "the UE may skip it");
    if (occasion->replaceable)
        ctl_word_add(&note, "; ", "unless the UE sends what it may skip");
    if (occasion->dropped)
        ctl_word_add(&note, "; ", "%u more dropped", occasion->dropped);
    ctl_table_cell(table, "%s", ctl_time_word(time).text);
    ctl_table_cell(table, "%" PRIu64, occasion->ue);
    ctl_table_cell(table, "0x%04x", occasion->rnti);
    if (occasion->channel == CSID__V1__CHANNEL__CHANNEL_PUCCH)
        ctl_table_cell(table, "PUCCH resource %u", occasion->pucch_resource);
    else
        ctl_table_cell(table, "PUSCH");
    ctl_table_cell(table, "%s", ctl_part_bits_word(occasion->part1_bits, occasion->part2_max_bits).text);
    ctl_table_cell(table, "%s", ctl_reports_word(occasion->reports, occasion->n_reports).text);
    ctl_table_cell(table, "%s", note.text);
}

static void add_signal(struct ctl_table *table, const Csid__V1__Time *time, const Csid__V1__Signal *signal)
{
    if (!table->columns)
        ctl_table_head(table, ">Slot|Signal|Behaviour|>Ports|>Row|PRBs|Symbols|>Scrambling id");
    uint64_t symbols = 0;
    for (size_t l = 0; l < signal->n_subcarriers && l < 64; l++)
        symbols |= (uint64_t)(signal->subcarriers[l] != 0) << l;
    bool is_im = signal->type == CSID__V1__SIGNAL__TYPE__TYPE_ZP;
    ctl_table_cell(table, "%s", ctl_time_word(time).text);
    ctl_table_cell(table, "%s",
                   is_im                                              ? "CSI-IM"
                   : signal->type == CSID__V1__SIGNAL__TYPE__TYPE_TRS ? "TRS"
                                                                      : "NZP CSI-RS");
    ctl_table_cell(table, "%s", CTL_ENUM(signal__behaviour, signal->behaviour));
    ctl_table_cell(table, "%s", ctl_list_word(&signal->ports, !is_im, "").text);
    ctl_table_cell(table, "%u", signal->row);
    ctl_table_cell(table, "%s", ctl_band_word(signal->prbs).text);
    ctl_table_cell(table, "%s", ctl_mask_word(symbols).text);
    ctl_table_cell(table, "%s", ctl_list_word(&signal->scrambling_id, !is_im, "").text);
}

static bool collect(struct ctl_daemon *daemon, Csid__V1__ScheduleRequest *request, struct listing *listing)
{
    const struct arguments *arguments = daemon->call->arguments;
    const Csid__V1__CellStatus *cell = ctl_find_cell(daemon, arguments->cell);
    if (!cell || !ctl_slot_in(daemon, cell, arguments->slot, request->time))
        return false;
    size_t used = daemon->arena.used;
    for (uint32_t step = 0; step < arguments->slots; step++, daemon->arena.used = used) {
        const Csid__V1__Schedule *schedule = CTL_ASK(daemon, SCHEDULE, request, schedule);
        if (!schedule)
            return false;
        if (listing->json)
            ctl_append(listing->json, wire_to_json(&schedule->base));
        for (size_t i = 0; !listing->json && i < schedule->n_occasions; i++)
            add_occasion(&listing->occasions, request->time, schedule->occasions[i], false);
        for (size_t i = 0; !listing->json && i < schedule->n_optional_occasions; i++)
            add_occasion(&listing->occasions, request->time, schedule->optional_occasions[i], true);
        for (size_t i = 0; !listing->json && i < schedule->n_signals; i++)
            add_signal(&listing->signals, request->time, schedule->signals[i]);
        ctl_advance(cell->cell, request->time, 1);
    }
    return true;
}

static bool show_due(struct ctl_daemon *daemon)
{
    const struct arguments *arguments = daemon->call->arguments;
    Csid__V1__Time time;
    Csid__V1__ScheduleRequest request = CSID__V1__SCHEDULE_REQUEST__INIT;
    request.time = &time;
    request.has_ue = arguments->has_ue;
    if (arguments->has_ue && !ctl_find_ue_id(daemon, arguments->ue, &request.ue))
        return false;
    cJSON *json = cJSON_CreateObject();
    struct listing listing = {.json = daemon->call->json ? cJSON_AddArrayToObject(json, "schedules") : NULL};
    bool done = collect(daemon, &request, &listing);
    if (done && listing.json)
        return ctl_print_json(json);
    cJSON_Delete(json);
    if (done && !listing.occasions.columns)
        puts(arguments->slots == 1 ? "No report is due in this slot; --slots looks further."
                                   : "No report is due.");
    ctl_table_print(&listing.occasions, stdout);
    if (listing.signals.columns)
        putchar('\n');
    ctl_table_print(&listing.signals, stdout);
    return done;
}

const struct ctl_command ctl_command_due = {
    .name = "due",
    .summary = "Show which reports and CSI-RS are due in a slot",
    .description =
        "Lists each PUCCH and PUSCH that will carry CSI, with its size and its reports in order of "
        "priority; then the CSI-RS to transmit, and the CSI-IM to leave empty.",
    .examples = "csictl due --slots 20\n"
                "csictl due --cell 1 --slot 512.19 --ue 17",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run_online = show_due,
};
