#include "ctl/lte/print.h"

#include "ctl/output.h"
#include "lte/config.h"

static bool has_part(const struct lte_occasion *occasion)
{
    return occasion->type == LTE_TYPE_1 || occasion->type == LTE_TYPE_1A;
}

static cJSON *run_json(struct lte_run run)
{
    return cJSON_CreateIntArray((const int[]){run.first, run.count}, 2);
}

static void add_fields(cJSON *object, const struct lte_report *report)
{
    if (report->codewords)
        cJSON_AddNumberToObject(object, "cqi", report->cqi[0]);
    if (report->content & LTE_HAS_SPATIAL) {
        cJSON_AddNumberToObject(object, "spatial_offset", report->spatial_offset);
        cJSON_AddNumberToObject(object, "second_cqi", report->cqi[1]);
    }
    if (report->content & LTE_HAS_PMI)
        cJSON_AddNumberToObject(object, "pmi", report->pmi);
    if (report->content & LTE_HAS_I1)
        cJSON_AddNumberToObject(object, "i1", report->i1);
    if (report->content & LTE_HAS_I2) {
        cJSON_AddNumberToObject(object, "i2", report->i2);
        cJSON_AddBoolToObject(object, "unusable", report->unusable);
    }
    if (report->content & LTE_HAS_SUBBAND_CQI) {
        cJSON_AddNumberToObject(object, "subband", report->subband);
        cJSON_AddItemToObject(object, "prbs", run_json(report->prbs));
    }
}

static cJSON *row_json(const struct lte_schedule *schedule, const struct ctl_lte_row *row)
{
    const struct lte_occasion *occasion = &row->report.occasion;
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "subframe", row->subframe);
    cJSON_AddStringToObject(object, "type", lte_type_name(occasion->type));
    cJSON_AddNumberToObject(object, "payload_bits", occasion->bits);
    cJSON_AddNumberToObject(object, "rank", row->report.rank);
    if (lte_has_pti(schedule))
        cJSON_AddNumberToObject(object, "pti", row->report.pti);
    if (lte_type_has_ri(occasion->type))
        cJSON_AddBoolToObject(object, "drops_cqi", occasion->dropped != LTE_TYPE_NONE);
    if (has_part(occasion))
        cJSON_AddNumberToObject(object, "bandwidth_part", occasion->part);
    if (occasion->doubtful)
        cJSON_AddTrueToObject(object, "doubtful");
    if (row->fate == CTL_LTE_LOST)
        cJSON_AddTrueToObject(object, "lost");
    add_fields(object, &row->report);
    return object;
}

static cJSON *parts_json(struct lte_band band)
{
    cJSON *parts = cJSON_CreateArray();
    for (unsigned part = 0; part < band.parts; part++) {
        struct lte_run subbands = lte_part_subbands(band, part);
        cJSON *list = ctl_append(parts, cJSON_CreateArray());
        for (unsigned i = 0; i < subbands.count; i++)
            ctl_append(list, run_json(lte_subband_prbs(band, subbands.first + i)));
    }
    return parts;
}

cJSON *ctl_lte_json(const struct lte_schedule *schedule, const struct ctl_lte_row *rows, size_t count)
{
    cJSON *root = cJSON_CreateObject();
    if (schedule->mode != LTE_MODE_NONE) {
        cJSON_AddStringToObject(root, "mode", lte_mode_name(schedule->mode));
        cJSON_AddNumberToObject(root, "period", schedule->period);
        cJSON_AddNumberToObject(root, "offset", schedule->offset);
        cJSON_AddNumberToObject(root, "pucch_resource", schedule->pucch_resource);
    }
    if (schedule->ri_period)
        cJSON_AddNumberToObject(root, "ri_period", schedule->ri_period);
    if (lte_has_subbands(schedule))
        cJSON_AddItemToObject(root, "bandwidth_parts", parts_json(lte_band_of(schedule->prbs)));
    cJSON *occasions = cJSON_AddArrayToObject(root, "occasions");
    for (size_t i = 0; i < count; i++)
        ctl_append(occasions, row_json(schedule, &rows[i]));
    return root;
}

static void print_schedule(const struct lte_schedule *schedule)
{
    printf("Mode %s", lte_mode_name(schedule->mode));
    if (schedule->submode)
        printf(", submode %u,", schedule->submode);
    printf(" on PUCCH resource %u: period %u, offset %u", schedule->pucch_resource, schedule->period,
           schedule->offset);
    if (schedule->ri_period)
        printf("; RI period %u, offset %d", schedule->ri_period, -schedule->ri_lead);
    puts(".");
    struct lte_band band = lte_band_of(lte_has_subbands(schedule) ? schedule->prbs : 0);
    for (unsigned part = 0; part < band.parts; part++) {
        struct lte_run subbands = lte_part_subbands(band, part);
        printf("Bandwidth part %u: PRBs", part);
        for (unsigned i = 0; i < subbands.count; i++) {
            struct lte_run prbs = lte_subband_prbs(band, subbands.first + i);
            printf(" %u-%u", prbs.first, prbs.first + prbs.count - 1U);
        }
        putchar('\n');
    }
}

static void put_cqi(struct ctl_table *table, const struct lte_report *report)
{
    if (report->codewords == 2)
        ctl_table_cell(table, "%u, %u", report->cqi[0], report->cqi[1]);
    else if (report->codewords)
        ctl_table_cell(table, "%u", report->cqi[0]);
    else
        ctl_table_cell(table, "-");
}

static void put_pmi(struct ctl_table *table, const struct lte_report *report)
{
    if (report->content & LTE_HAS_PMI)
        ctl_table_cell(table, "%u", report->pmi);
    else if (report->unusable)
        ctl_table_cell(table, "i2 %u, unusable", report->i2);
    else if (report->content & LTE_HAS_I2)
        ctl_table_cell(table, "i1 %u, i2 %u", report->i1, report->i2);
    else if (report->content & LTE_HAS_I1)
        ctl_table_cell(table, "i1 %u", report->i1);
    else
        ctl_table_cell(table, "-");
}

static void put_place(struct ctl_table *table, const struct lte_report *report)
{
    if (report->content & LTE_HAS_SUBBAND_CQI)
        ctl_table_cell(table, "part %u, PRBs %u-%u", report->occasion.part, report->prbs.first,
                       report->prbs.first + report->prbs.count - 1U);
    else if (has_part(&report->occasion))
        ctl_table_cell(table, "part %u", report->occasion.part);
    else
        ctl_table_cell(table, "-");
}

static void put_row(struct ctl_table *table, const struct lte_schedule *schedule,
                    const struct ctl_lte_row *row)
{
    static const char *const carries[LTE_TYPES] = {"",    "subband CQI", "subband CQI, i2", "CQI, PMI",
                                                   "i1",  "CQI, i2",     "CQI, i1, i2",     "RI",
                                                   "CQI", "RI, i1",      "RI, PTI"};
    static const char *const fates[] = {"expected", "received", "lost"};
    const struct lte_occasion *occasion = &row->report.occasion;
    ctl_table_cell(table, "%u", row->subframe);
    ctl_table_cell(table, "%-2s %s", lte_type_name(occasion->type), carries[occasion->type]);
    ctl_table_cell(table, "%u", occasion->bits);
    ctl_table_cell(table, "%u", row->report.rank);
    ctl_table_cell(table, "%c", lte_has_pti(schedule) ? '0' + row->report.pti : '-');
    put_cqi(table, &row->report);
    put_pmi(table, &row->report);
    put_place(table, &row->report);
    if (occasion->dropped)
        ctl_table_cell(table, "%s, drops type %s", fates[row->fate], lte_type_name(occasion->dropped));
    else
        ctl_table_cell(table, "%s%s", fates[row->fate], occasion->doubtful ? ", doubtful" : "");
}

void ctl_lte_print(const struct lte_schedule *schedule, const struct ctl_lte_row *rows, size_t count)
{
    if (schedule->mode == LTE_MODE_NONE) {
        puts("Periodic reporting is released.");
        return;
    }
    print_schedule(schedule);
    putchar('\n');
    if (!count) {
        puts("No report is due in this window.");
        return;
    }
    struct ctl_table table = {0};
    ctl_table_head(&table, ">Subframe|Type|>Bits|>Rank|>PTI|CQI|PMI|Subband|Status");
    for (size_t i = 0; i < count; i++)
        put_row(&table, schedule, &rows[i]);
    ctl_table_print(&table, stdout);
}
