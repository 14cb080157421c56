/* csictl gains: what each part of link adaptation gains over a simpler way, in simulation. */
#include <stdlib.h>
#include <string.h>

#include "ctl/command.h"
#include "ctl/output.h"
#include "sim/radio/study.h"

struct arguments {
    uint64_t seed;
    unsigned slots;
    unsigned topic;
};

static const char *const topics[] = {"all", "estimator", "tdcp", "rank", "subbands", "ask", "pairing", NULL};

static const struct text_field options[] = {
    {"topic", TEXT_CHOICE, TEXT_AT(struct arguments, topic), .choices = topics, .fallback = "all",
     .help = "which studies to run"},
    {"slots", TEXT_INTEGER, TEXT_AT(struct arguments, slots), .min = 200, .max = 1e7, .fallback = "8000",
     .help = "length of each run, in slots of 0.5 ms"},
    {"seed", TEXT_ID, TEXT_AT(struct arguments, seed), .fallback = "1", .value_name = "N",
     .help = "draws the UEs and their channels"},
    {0},
};

static double gain_of(const struct sim_finding *finding)
{
    return finding->without.goodput > 0 ? finding->with.goodput / finding->without.goodput - 1 : 0;
}

static void add_score(cJSON *study, const char *member, const char *name, struct sim_score score)
{
    cJSON *json = cJSON_AddObjectToObject(study, member);
    cJSON_AddStringToObject(json, "name", name);
    cJSON_AddNumberToObject(json, "goodput", score.goodput);
    cJSON_AddNumberToObject(json, "bler", score.bler);
}

static void add_json(cJSON *list, const struct sim_study *study, const struct sim_finding *finding)
{
    cJSON *json = ctl_append(list, cJSON_CreateObject());
    cJSON_AddStringToObject(json, "topic", study->topic);
    cJSON_AddStringToObject(json, "scenario", study->scenario);
    add_score(json, "method", study->method, finding->with);
    add_score(json, "alternative", study->alternative, finding->without);
    cJSON_AddNumberToObject(json, "gain", gain_of(finding));
}

static void add_row(struct ctl_table *table, const struct sim_study *study, const struct sim_finding *finding)
{
    ctl_table_cell(table, "%s", study->topic);
    ctl_table_cell(table, "%s", study->scenario);
    ctl_table_cell(table, "%s", study->method);
    ctl_table_cell(table, "%.1f%%", 100 * finding->with.bler);
    ctl_table_cell(table, "%s", study->alternative);
    ctl_table_cell(table, "%.1f%%", 100 * finding->without.bler);
    ctl_table_cell(table, "%+.1f%%", 100 * gain_of(finding));
}

static bool is_wanted(const struct arguments *arguments, const struct sim_study *study)
{
    return arguments->topic == 0 || strcmp(study->topic, topics[arguments->topic]) == 0;
}

static bool print(const struct ctl_call *call, const struct sim_finding *findings)
{
    const struct arguments *arguments = call->arguments;
    if (call->json) {
        cJSON *json = cJSON_CreateObject();
        cJSON_AddTrueToObject(json, "simulated");
        cJSON_AddItemToObject(json, "seed", ctl_json_id(arguments->seed));
        cJSON_AddNumberToObject(json, "slots", arguments->slots);
        cJSON *list = cJSON_AddArrayToObject(json, "studies");
        for (size_t i = 0; sim_studies[i].topic; i++)
            if (is_wanted(arguments, &sim_studies[i]))
                add_json(list, &sim_studies[i], &findings[i]);
        return ctl_print_json(json);
    }
    printf("Simulated radio: %d UEs, %u slots. Gains are in the goodput of first transmissions.\n\n",
           SIM_LAB_UES, arguments->slots);
    struct ctl_table table = {0};
    ctl_table_head(&table, "Topic|Scenario|Method|>BLER|Against|>BLER|>Gain");
    for (size_t i = 0; sim_studies[i].topic; i++)
        if (is_wanted(arguments, &sim_studies[i]))
            add_row(&table, &sim_studies[i], &findings[i]);
    ctl_table_print(&table, stdout);
    return true;
}

static bool run(struct ctl_call *call)
{
    const struct arguments *arguments = call->arguments;
    size_t count = 0;
    while (sim_studies[count].topic)
        count++;
    struct sim_lab *lab = ctl_allocate(sizeof *lab);
    struct sim_finding *findings = ctl_allocate(count * sizeof *findings);
    struct ctl_progress progress = {.label = "Simulating"};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        ctl_progress_show(&progress, i, count);
        if (is_wanted(arguments, &sim_studies[i]))
            done = sim_study_run(&sim_studies[i], arguments->seed, arguments->slots, lab, &findings[i],
                                 &call->error);
    }
    ctl_progress_clear(&progress);
    done = done && print(call, findings);
    free(findings);
    free(lab);
    return done;
}

const struct ctl_command ctl_command_gains = {
    .name = "gains",
    .summary = "Measure in simulation what link adaptation gains",
    .description =
        "Runs each part of link adaptation and a simpler alternative on the same simulated fading "
        "channels, and prints the difference in goodput. It needs no daemon, and the same seed gives "
        "the same figures.",
    .examples = "csictl gains\ncsictl gains --topic subbands --seed 7 --json",
    .options = options,
    .arguments_size = sizeof(struct arguments),
    .run = run,
};
