#include "ctl/sim/results.h"

#include <inttypes.h>
#include <math.h>

#include "base/macros.h"
#include "ctl/output.h"

static const struct counter {
    const char *name; /* in JSON; NULL if it is not given there as it is */
    size_t offset;
} counters[] = {
    {"periodic_reports", offsetof(struct sim_tally, periodic)},
    {"semi_persistent_reports", offsetof(struct sim_tally, semi_persistent)},
    {"aperiodic_reports", offsetof(struct sim_tally, aperiodic)},
    {"matched", offsetof(struct sim_tally, matched)},
    {"updated", offsetof(struct sim_tally, updated)},
    {"wrong", offsetof(struct sim_tally, wrong)},
    {"missing", offsetof(struct sim_tally, missing)},
    {"precoders_compared", offsetof(struct sim_tally, precoders)},
    {"subselections", offsetof(struct sim_tally, subselections)},
    {"activations", offsetof(struct sim_tally, activations)},
    {"requests_given_up", offsetof(struct sim_tally, given_up)},
    {"two_part_payloads", offsetof(struct sim_tally, two_part_payloads)},
    {"blocks", offsetof(struct sim_tally, blocks)},
    {NULL, offsetof(struct sim_tally, rough)},
    {NULL, offsetof(struct sim_tally, block_errors)},
    {NULL, offsetof(struct sim_tally, mcs_sum)},
    {NULL, offsetof(struct sim_tally, cqis)},
    {NULL, offsetof(struct sim_tally, cqi_sum)},
    {NULL, offsetof(struct sim_tally, transmissions)},
    {NULL, offsetof(struct sim_tally, rank_sum)},
};

static uint64_t count_of(const struct sim_tally *tally, const struct counter *counter)
{
    return *(const uint64_t *)((const char *)tally + counter->offset);
}

struct sim_tally ctl_sim_total(const struct sim_gnb *gnb, const struct sim_setup *setup)
{
    struct sim_tally total = {.kind = "", .speed_kmh = NAN};
    for (unsigned ue = 0; ue < setup->ues; ue++) {
        const struct sim_tally *tally = sim_gnb_tally(gnb, ue);
        for (size_t i = 0; i < COUNT_OF(counters); i++)
            *(uint64_t *)((char *)&total + counters[i].offset) += count_of(tally, &counters[i]);
        for (int lost = 0; lost < SIM_LEVELS; lost++)
            total.lost_levels[lost] += tally->lost_levels[lost];
        total.good_bits += tally->good_bits;
        total.obstacle = tally->obstacle ? tally->obstacle : total.obstacle;
    }
    return total;
}

static double mean(uint64_t sum, uint64_t count)
{
    return count ? (double)sum / (double)count : NAN;
}

static double goodput_mbps(const struct sim_tally *tally, double seconds)
{
    return seconds > 0 ? tally->good_bits / seconds / 1e6 : 0;
}

static void add_real(struct ctl_table *table, double value, int decimals, const char *unit)
{
    if (isnan(value))
        ctl_table_cell(table, "-");
    else
        ctl_table_cell(table, "%.*f%s", decimals, value, unit);
}

static void add_count(struct ctl_table *table, uint64_t count)
{
    add_real(table, count ? (double)count : NAN, 0, "");
}

static void add_row(struct ctl_table *table, const struct sim_tally *tally, double seconds)
{
    ctl_table_cell(table, "%s", tally->kind);
    add_real(table, tally->speed_kmh, 0, "");
    add_count(table, tally->periodic);
    add_count(table, tally->semi_persistent);
    add_count(table, tally->aperiodic);
    add_real(table, mean(tally->cqi_sum, tally->cqis), 1, "");
    add_real(table, mean(tally->rank_sum, tally->transmissions), 1, "");
    add_real(table, mean(tally->mcs_sum, tally->blocks), 1, "");
    add_real(table, 100 * mean(tally->block_errors, tally->blocks), 1, "%");
    add_real(table, goodput_mbps(tally, seconds), 1, "");
}

static void print_omissions(const struct sim_tally *tally, uint64_t id)
{
    if (tally->lost_levels[0] == tally->two_part_payloads)
        return;
    printf("UE %" PRIu64 ": of %" PRIu64 " payloads with a Part 2, small grants cost", id,
           tally->two_part_payloads);
    const char *separator = "";
    for (int lost = 1; lost < SIM_LEVELS; lost++) {
        if (tally->lost_levels[lost] == 0)
            continue;
        printf("%s %d%s level%s in %" PRIu64, separator, lost, lost == SIM_LEVELS - 1 ? " or more" : "",
               lost > 1 ? "s" : "", tally->lost_levels[lost]);
        separator = ",";
    }
    puts(".");
}

static void print_heading(const struct sim_gnb *gnb, const struct sim_setup *setup)
{
    printf("The radio is SIMULATED; csid is real. %u UE%s, %.4g s on %s, ", setup->ues,
           setup->ues == 1 ? "" : "s", sim_gnb_seconds(gnb),
           setup->trace_db ? "the given SINR trace" : "fading channels");
    if (setup->lte_prbs)
        printf("LTE FDD, %u PRBs", setup->lte_prbs);
    else
        printf("%s, %u PRBs at %d kHz", sim_gnb_pattern(gnb), sim_gnb_prbs(gnb), 15 << setup->context.mu);
    printf(", seed %" PRIu64 ".\n\n", setup->seed);
}

void ctl_sim_print(const struct sim_gnb *gnb, const struct sim_setup *setup)
{
    struct sim_tally total = ctl_sim_total(gnb, setup);
    struct ctl_table table = {0};
    print_heading(gnb, setup);
    ctl_table_head(&table,
                   ">UE|Configuration|>km/h|>Periodic|>Semi-pers.|>Aperiodic|>CQI|>Rank|>MCS|>BLER|>Mbit/s");
    for (unsigned ue = 0; ue < setup->ues; ue++) {
        ctl_table_cell(&table, "%" PRIu64, setup->first_ue_id + ue);
        add_row(&table, sim_gnb_tally(gnb, ue), sim_gnb_seconds(gnb));
    }
    if (setup->ues > 1) {
        ctl_table_cell(&table, "all");
        add_row(&table, &total, sim_gnb_seconds(gnb));
    }
    ctl_table_print(&table, stdout);
    puts("\nReports are counted by type. CQI, rank and MCS are means; BLER and goodput are of first "
         "transmissions.");
    if (total.rough)
        puts("The simulated UEs find Type II and NCJT PMIs only roughly: their goodput understates those "
             "codebooks.");
    if (total.subselections || total.activations)
        printf("The scheduler sent %" PRIu64 " subselections and %" PRIu64 " semi-persistent activations.\n",
               total.subselections, total.activations);
    if (total.updated < total.matched)
        printf("%" PRIu64 " reports were not updated: the UE had no CPU or time for them.\n",
               total.matched - total.updated);
    if (total.given_up)
        printf("Triggers held back as unsafe: %" PRIu64 ", the last because %s.\n", total.given_up,
               total.obstacle);
    for (unsigned ue = 0; ue < setup->ues; ue++)
        print_omissions(sim_gnb_tally(gnb, ue), setup->first_ue_id + ue);
    printf("csid decoded %" PRIu64 " of %" PRIu64 " reports as the UEs sent them", total.matched,
           total.periodic + total.semi_persistent + total.aperiodic);
    printf(total.precoders ? "; %" PRIu64 " precoders were compared.\n" : ".\n", total.precoders);
}

/* cJSON writes null for NAN. */
static cJSON *fill_json(cJSON *json, const struct sim_tally *tally, double seconds)
{
    for (size_t i = 0; i < COUNT_OF(counters); i++)
        if (counters[i].name)
            cJSON_AddNumberToObject(json, counters[i].name, (double)count_of(tally, &counters[i]));
    cJSON *levels = cJSON_AddArrayToObject(json, "payloads_by_levels_lost");
    for (int lost = 0; lost < SIM_LEVELS; lost++)
        ctl_append_number(levels, (double)tally->lost_levels[lost]);
    cJSON_AddNumberToObject(json, "cqi", mean(tally->cqi_sum, tally->cqis));
    cJSON_AddNumberToObject(json, "rank", mean(tally->rank_sum, tally->transmissions));
    cJSON_AddNumberToObject(json, "mcs", mean(tally->mcs_sum, tally->blocks));
    cJSON_AddNumberToObject(json, "bler", mean(tally->block_errors, tally->blocks));
    cJSON_AddNumberToObject(json, "goodput_mbps", goodput_mbps(tally, seconds));
    return json;
}

void ctl_sim_print_json(const struct sim_gnb *gnb, const struct sim_setup *setup)
{
    struct sim_tally total = ctl_sim_total(gnb, setup);
    double seconds = sim_gnb_seconds(gnb);
    cJSON *json = cJSON_CreateObject();
    cJSON_AddTrueToObject(json, "simulated");
    cJSON_AddItemToObject(json, "seed", ctl_json_id(setup->seed));
    cJSON_AddNumberToObject(json, "seconds", seconds);
    cJSON_AddStringToObject(json, "pattern", sim_gnb_pattern(gnb));
    cJSON *ues = cJSON_AddArrayToObject(json, "ues");
    for (unsigned i = 0; i < setup->ues; i++) {
        const struct sim_tally *tally = sim_gnb_tally(gnb, i);
        cJSON *ue = cJSON_CreateObject();
        cJSON_AddItemToObject(ue, "id", ctl_json_id(setup->first_ue_id + i));
        cJSON_AddStringToObject(ue, "configuration", tally->kind);
        cJSON_AddNumberToObject(ue, "speed_kmh", tally->speed_kmh);
        ctl_append(ues, fill_json(ue, tally, seconds));
    }
    fill_json(cJSON_AddObjectToObject(json, "total"), &total, seconds);
    if (sim_gnb_first_failure(gnb))
        cJSON_AddStringToObject(json, "first_failure", sim_gnb_first_failure(gnb));
    ctl_print_json(json);
}
