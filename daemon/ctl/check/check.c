/* csictl check: validates a configuration, and says what each of its reports costs. */
#include "ctl/command.h"
#include "ctl/offline/load.h"
#include "ctl/output.h"
#include "nr/codebook/type2/compile.h"
#include "nr/config/cost.h"
#include "nr/report/layout.h"
#include "nr/report/size.h"

/* What is printed of a report on one choice of sets. */
struct figures {
    unsigned part1_bits;
    unsigned part2_max_bits;
    unsigned cpus;
    struct nr_delay delay;
    struct nr_load load;
};

static struct figures figures_of(const struct nr_measurement *measurement, unsigned sub_mask, unsigned mu)
{
    const struct nr_layout *layout = measurement->layout;
    return (struct figures){
        .part1_bits = layout ? nr_layout_part1_bits(layout, sub_mask) : 0,
        .part2_max_bits = layout ? nr_layout_part2_worst(layout, sub_mask, 0, NR_PART2_GROUPS) : 0,
        .cpus = nr_cost_cpus(measurement, sub_mask, NULL),
        .delay = nr_cost_delay(measurement, mu, NULL),
        .load = nr_cost_total_load(measurement, sub_mask, NULL),
    };
}

static const char *quantity_of(const struct nr_layout *layout)
{
    static const char *const beams[2][2][2] = {
        {{"cri-RSRP", "cri-RSRP-Index"}, {"cri-SINR", "cri-SINR-Index"}},
        {{"ssb-Index-RSRP", "ssb-Index-RSRP-Index"}, {"ssb-Index-SINR", "ssb-Index-SINR-Index"}},
    };
    if (!layout)
        return "none";
    if (layout->quantity != NR_QUANTITY_BEAM)
        return nr_quantity_name(layout->quantity);
    const struct nr_beam_config *beam = &layout->beam.config;
    return beams[beam->ssb][beam->metric][beam->capability];
}

/* As TS 38.214 names it; NULL if the report has no PMI. */
static const char *codebook_of(const struct nr_layout *layout)
{
    if (layout && nr_layout_is_type2(layout))
        return nr_type2_name(layout->type2.kind);
    if (!layout || !nr_layout_is_type1(layout) || layout->quantity == NR_QUANTITY_RI_CQI ||
        layout->codebooks[0].ports == 1)
        return NULL;
    return layout->codebooks[0].panels > 1 ? "typeI-MultiPanel" : "typeI-SinglePanel";
}

static void add_figures(cJSON *object, struct figures figures, bool aperiodic)
{
    cJSON_AddNumberToObject(object, "part1_bits", figures.part1_bits);
    cJSON_AddNumberToObject(object, "part2_max_bits", figures.part2_max_bits);
    cJSON_AddNumberToObject(object, "cpus", figures.cpus);
    if (aperiodic) {
        cJSON_AddNumberToObject(object, "z", figures.delay.z);
        cJSON_AddNumberToObject(object, "z_prime", figures.delay.z_prime);
    }
    cJSON_AddNumberToObject(object, "active_resources", figures.load.resources);
    cJSON_AddNumberToObject(object, "active_ports", figures.load.ports);
}

static void add_slots(cJSON *object, enum nr_reporting type, const struct nr_report_slots *slots)
{
    if (type != NR_REPORTING_APERIODIC)
        cJSON_AddNumberToObject(object, "period_slots", slots->period_slots);
    if (nr_reporting_is_on_pucch(type))
        cJSON_AddNumberToObject(object, "offset_slots", slots->offset_slots);
}

static void add_disabled(cJSON *object, const struct nr_disabled_report *report,
                         const struct nr_report_slots *slots)
{
    cJSON_AddNumberToObject(object, "id", report->id);
    cJSON_AddStringToObject(object, "type", nr_reporting_name(report->type));
    add_slots(object, report->type, slots);
    cJSON_AddStringToObject(object, "cause", report->cause);
}

static void add_report(cJSON *object, const struct nr_report_config *report,
                       const struct nr_report_slots *slots, unsigned mu)
{
    const struct nr_layout *layout = report->measurement->layout;
    cJSON_AddNumberToObject(object, "id", report->id);
    cJSON_AddStringToObject(object, "type", nr_reporting_name(report->type));
    cJSON_AddStringToObject(object, "quantity", quantity_of(layout));
    if (codebook_of(layout))
        cJSON_AddStringToObject(object, "codebook", codebook_of(layout));
    cJSON_AddNumberToObject(object, "dl_bwp", report->dl_bwp);
    add_slots(object, report->type, slots);
    cJSON_AddNumberToObject(object, "priority", report->priority);
    add_figures(object, figures_of(report->measurement, 0, mu), report->type == NR_REPORTING_APERIODIC);
}

static cJSON *to_json(const struct nr_meas *meas, cJSON *warnings)
{
    const struct nr_meas_shared *shared = meas->shared;
    cJSON *root = cJSON_CreateObject();
    cJSON *reports = cJSON_AddArrayToObject(root, "reports");
    for (unsigned i = 0; i < shared->report_count; i++)
        add_report(ctl_append(reports, cJSON_CreateObject()), shared->reports[i], &meas->slots[i],
                   shared->mu);
    cJSON *disabled = cJSON_AddArrayToObject(root, "disabled_reports");
    for (unsigned i = 0; i < shared->disabled_count; i++)
        add_disabled(ctl_append(disabled, cJSON_CreateObject()), &shared->disabled[i],
                     &meas->disabled_slots[i]);
    cJSON *states = cJSON_AddArrayToObject(root, "trigger_states");
    for (unsigned i = 0; i < shared->trigger_count; i++) {
        cJSON *entries = cJSON_AddArrayToObject(ctl_append(states, cJSON_CreateObject()), "reports");
        for (unsigned k = 0; k < shared->triggers[i].count; k++) {
            const struct nr_associated_report *entry = &shared->triggers[i].associated[k];
            cJSON *object = ctl_append(entries, cJSON_CreateObject());
            cJSON_AddNumberToObject(object, "id", entry->report->id);
            add_figures(object, figures_of(entry->measurement, entry->sub_mask, shared->mu), true);
        }
    }
    cJSON_AddItemToObject(root, "warnings", warnings);
    return root;
}

static void put_figures(struct ctl_table *table, struct figures figures, bool aperiodic)
{
    ctl_table_cell(table, "%u", figures.part1_bits);
    ctl_table_cell(table, "%u", figures.part2_max_bits);
    ctl_table_cell(table, "%u", figures.cpus);
    if (aperiodic)
        ctl_table_cell(table, "%u/%u", figures.delay.z, figures.delay.z_prime);
    else
        ctl_table_cell(table, "-");
}

static void put_schedule(struct ctl_table *table, enum nr_reporting type, const struct nr_report_slots *slots)
{
    if (type == NR_REPORTING_APERIODIC)
        ctl_table_cell(table, "aperiodic");
    else if (type == NR_REPORTING_SP_PUSCH)
        ctl_table_cell(table, "SP PUSCH %un", slots->period_slots);
    else
        ctl_table_cell(table, "%s %un+%u", type == NR_REPORTING_PERIODIC ? "periodic" : "SP PUCCH",
                       slots->period_slots, slots->offset_slots);
}

static void print_reports(const struct nr_meas *meas)
{
    struct ctl_table table = {0};
    ctl_table_head(&table, ">Report|>BWP|Slots|Quantity|Codebook|>Priority|>Part 1|>Part 2|>CPUs|>Z/Z'");
    for (unsigned i = 0; i < meas->shared->report_count; i++) {
        const struct nr_report_config *report = meas->shared->reports[i];
        const char *codebook = codebook_of(report->measurement->layout);
        ctl_table_cell(&table, "%u", report->id);
        ctl_table_cell(&table, "%u", report->dl_bwp);
        put_schedule(&table, report->type, &meas->slots[i]);
        ctl_table_cell(&table, "%s", quantity_of(report->measurement->layout));
        ctl_table_cell(&table, "%s", codebook ? codebook : "-");
        ctl_table_cell(&table, "%u", report->priority);
        put_figures(&table, figures_of(report->measurement, 0, meas->shared->mu),
                    report->type == NR_REPORTING_APERIODIC);
    }
    ctl_table_print(&table, stdout);
}

static void print_triggers(const struct nr_meas_shared *shared)
{
    struct ctl_table table = {0};
    ctl_table_head(&table, ">Trigger state|>Report|Channel|>Part 1|>Part 2|>CPUs|>Z/Z'");
    for (unsigned i = 0; i < shared->trigger_count; i++) {
        for (unsigned k = 0; k < shared->triggers[i].count; k++) {
            const struct nr_associated_report *entry = &shared->triggers[i].associated[k];
            const struct nr_set *set = entry->measurement->channel[0];
            ctl_table_cell(&table, "%u", i + 1);
            ctl_table_cell(&table, "%u", entry->report->id);
            ctl_table_cell(&table, "%s set %u", set->kind == NR_RS_SSB ? "SSB" : nr_rs_time_name(set->time),
                           set->id);
            put_figures(&table, figures_of(entry->measurement, entry->sub_mask, shared->mu), true);
        }
    }
    ctl_table_print(&table, stdout);
}

static void print_disabled(const struct nr_meas *meas)
{
    struct ctl_table table = {0};
    ctl_table_head(&table, ">Disabled report|Slots|Cause");
    for (unsigned i = 0; i < meas->shared->disabled_count; i++) {
        const struct nr_disabled_report *report = &meas->shared->disabled[i];
        ctl_table_cell(&table, "%u", report->id);
        put_schedule(&table, report->type, &meas->disabled_slots[i]);
        ctl_table_cell(&table, "%s", report->cause);
    }
    ctl_table_print(&table, stdout);
}

/* One band if every id has the same, and otherwise each with its id. */
static void print_bwps(const struct nr_band *bwps)
{
    bool alike = true;
    for (unsigned id = 1; id < NR_BWP_IDS; id++)
        alike = alike && bwps[id].start == bwps[0].start && bwps[id].size == bwps[0].size;
    if (alike)
        printf(" %u:%u", bwps[0].start, bwps[0].size);
    for (unsigned id = 0; !alike && id < NR_BWP_IDS; id++)
        if (bwps[id].size)
            printf(" %u=%u:%u", id, bwps[id].start, bwps[id].size);
}

static void print_summary(const struct nr_meas *meas, bool valid)
{
    const struct nr_meas_shared *shared = meas->shared;
    printf("%s on BWP", valid ? "Valid" : "Not valid");
    print_bwps(shared->bwps);
    printf(" at %u kHz. NZP CSI-RS resources: %u, CSI-IM resources: %u, %sreports: %u.\n", 15U << shared->mu,
           shared->resource_count[NR_RS_NZP], shared->resource_count[NR_RS_IM], valid ? "" : "sound ",
           shared->report_count);
    if (shared->disabled_count) {
        putchar('\n');
        print_disabled(meas);
    }
    if (!shared->report_count)
        return;
    putchar('\n');
    print_reports(meas);
    if (shared->trigger_count) {
        putchar('\n');
        print_triggers(shared);
    }
    puts("\nSizes are in bits, Part 2 at its largest. CPUs, Z and Z' (symbols) are those of the slowest UE.");
}

static void collect(void *list, const char *text)
{
    ctl_append(list, cJSON_CreateString(text));
}

/* With --disable-faulty-reports a delta may mend a fault, but a report that stays disabled is still one. */
static bool is_valid(const struct ctl_loaded *loaded, struct error *error)
{
    const struct nr_meas_shared *shared = loaded->meas->shared;
    if (loaded->refusal.text[0])
        return refuse(error, "%s", loaded->refusal.text);
    return !shared->disabled_count ||
           refuse(error, "report %u: %s", shared->disabled[0].id, shared->disabled[0].cause);
}

static bool run(struct ctl_call *call)
{
    cJSON *warnings = call->json ? cJSON_CreateArray() : NULL;
    if (call->json)
        call->warnings = (struct warnings){collect, warnings};
    struct ctl_loaded loaded;
    if (!ctl_load_despite_faults(call, call->arguments, &loaded)) {
        cJSON_Delete(warnings);
        return false;
    }
    bool valid = is_valid(&loaded, &call->error);
    if (call->json)
        ctl_print_json(to_json(loaded.meas, warnings));
    else
        print_summary(loaded.meas, valid);
    ctl_unload(&loaded);
    return valid;
}

const struct ctl_command ctl_command_check = {
    .name = "check",
    .summary = "Validate a CSI-MeasConfig and list what its reports cost",
    .description =
        "Applies the files in order, as a UE applies RRC deltas, and validates the result by TS 38.214 "
        "§5.2 after each. A configuration is refused if its meaning is contradictory or unknown; what the "
        "standard merely frowns on gets a warning. So do CSI-RS and CSI-IM that overlap each other, the "
        "uplink of --tdd, or the SSB of --ssb, and reports that fall on the downlink or that --cpus cannot "
        "keep up with.\n"
        "For each report it gives the priority, the payload sizes, the CPUs that it occupies and, if it is "
        "aperiodic, Z and Z' for a PUSCH that also carries data. Reports that contradict themselves are "
        "listed "
        "apart, each with its cause, and the exit status is then 1.",
    .examples = "csictl check csi-meas-config.json --bwp 0:106 --scs 15\n"
                "csictl check csi-meas-config.json --bwp 1=0:273 --bwp 2=84:48 --tdd 10:7:6:2:4 --cpus 4\n"
                "csictl check setup.hex reconfiguration.hex --json",
    .options = ctl_load_fields,
    .arguments_size = sizeof(struct ctl_load_options),
    .run = run,
};
