#include "core/ue_state/ue_state_fixture.h"

#include "base/macros.h"
#include "text/digits.h"
#include "timing/commits/commit.h"
#include "timing/due/due.h"

#include <stdio.h>

unsigned fixture_released;

static void count_release(void *context, void *owner)
{
    (void)context;
    ck_assert_ptr_nonnull(owner);
    fixture_released++;
}

const struct ue_state_env *fixture_env(void)
{
    static struct nr_cell_timing cells[] = {
        [FIXTURE_FDD_30] = {.mu = 1}, [FIXTURE_FDD_15] = {.mu = 0}, [FIXTURE_FDD_120] = {.mu = 3}};
    static const struct ue_state_env env = {.cells = {cells, COUNT_OF(cells), sizeof cells[0]},
                                            .release = count_release};
    ck_assert(nr_cell_timing_make(&cells[FIXTURE_TDD_30], 1, 1, (struct nr_tdd_pattern[2]){{5, 3, 1, 10, 2}},
                                  NULL));
    return &env;
}

#define RESOURCE(id, symbol, timing)                                                                         \
    "{'nzp-CSI-RS-ResourceId':" #id ",'resourceMapping':{'frequencyDomainAllocation':{'other':'04'},"        \
    "'nrofPorts':'p2','firstOFDMSymbolInTimeDomain':" #symbol                                                \
    ",'cdm-Type':'fd-CDM2','density':{'one':null},"                                                          \
    "'freqBand':{'startingRB':0,'nrofRBs':276}},'powerControlOffset':0,'scramblingID':1" timing "}"
#define EVERY(period, offset) ",'periodicityAndOffset':{'slots" #period "':" #offset "}"
#define SET(id, resources, more)                                                                             \
    "{'nzp-CSI-ResourceSetId':" #id ",'nzp-CSI-RS-Resources':[" resources "]" more "}"
#define SETTING(id, type)                                                                                    \
    "{'csi-ResourceConfigId':" #id ",'csi-RS-ResourceSetList':{'nzp-CSI-RS-SSB':"                            \
    "{'nzp-CSI-RS-ResourceSetList':[" #id "]}},'bwp-Id':0,'resourceType':'" type "'}"

/* clang-format off */
static const char resources[] =
    "'nzp-CSI-RS-ResourceToAddModList':["
        RESOURCE(1, 3, EVERY(20, 2)) "," RESOURCE(2, 5, "") "," RESOURCE(3, 3, EVERY(20, 4)) ","
        RESOURCE(4, 6, "") "," RESOURCE(5, 8, "") ","
        RESOURCE(6, 3, EVERY(40, 10)) "," RESOURCE(7, 3, EVERY(40, 11)) "],"
    "'nzp-CSI-RS-ResourceSetToAddModList':["
        SET(1, "1", "") "," SET(2, "2", ",'aperiodicTriggeringOffset':1") "," SET(3, "3", "") ","
        SET(4, "4,5", "") "," SET(5, "6,7", "") "],"
    "'csi-ResourceConfigToAddModList':["
        SETTING(1, "periodic") "," SETTING(2, "aperiodic") "," SETTING(3, "semiPersistent") ","
        SETTING(4, "aperiodic") "," SETTING(5, "periodic") "]";
/* clang-format on */

struct rrc_config *fixture_config(const char *reports, const char *more, const struct rrc_context *context)
{
    char jer[16384];
    snprintf(jer, sizeof jer, "{%s%s%s%s%s}", resources, *reports ? ",'csi-ReportConfigToAddModList':[" : "",
             reports, *reports ? "]" : "", more);
    return test_config(NULL, jer, context);
}

struct ue_state *fixture_bare_ue(const struct ue_state_setup *setup)
{
    static const struct ue_state_cell cell = {.timing = FIXTURE_FDD_30};
    static struct ue_state *ue;
    struct ue_state_setup whole = setup ? *setup : (struct ue_state_setup){0};
    if (!whole.cells)
        whole.cells = &cell;
    whole.cell_count = MAX(whole.cell_count, 1);
    struct error error = {""};
    ue_state_free(ue);
    fixture_released = 0;
    ue = ue_state_new(fixture_env(), &whole, &error);
    ck_assert_msg(ue, "%s", error.text);
    return ue;
}

void fixture_configure(struct ue_state *ue, struct rrc_config *config, int64_t slot, bool pending)
{
    const struct nr_meas *meas = rrc_config_meas(config);
    struct error error = {""};
    bool done = ue_state_configure(
        ue, &(struct ue_state_config){meas->shared->cell, meas, config, slot, pending}, NULL, &error);
    ck_assert_msg(done, "%s", error.text);
}

struct ue_state *fixture_ue(const struct ue_state_setup *setup, const char *reports, const char *more)
{
    struct ue_state *ue = fixture_bare_ue(setup);
    fixture_configure(ue, fixture_config(reports, more, NULL), 0, false);
    return ue;
}

const char *fixture_due_text(const struct ue_state *ue, unsigned cell, int64_t slot, bool pending)
{
    static char text[512];
    struct ue_state_occasion occasion;
    FILE *out = fmemopen(text, sizeof text, "w");
    text[0] = '\0';
    for (unsigned i = 0, count = ue_state_occasion(ue, cell, slot, pending, &occasion); i < count; i++) {
        const struct nr_due_channel *channel = &occasion.due.channels[i];
        fprintf(out, "%s%s", i ? " " : "", channel->channel == NR_ON_PUCCH ? "pucch" : "pusch");
        if (channel->channel == NR_ON_PUCCH)
            fprintf(out, "%u", channel->pucch_resource);
        for (unsigned k = 0; k < channel->count; k++) {
            const struct ue_state_report *report = &occasion.reports[channel->first + k];
            fprintf(out, "%c%u%s", k ? ',' : ':', report->config->id, report->status.updated ? "" : "?");
        }
    }
    fclose(out);
    return text;
}

struct nr_dci fixture_dci(unsigned csi_request, bool ul_sch, unsigned k2_or_row)
{
    return (struct nr_dci){.last_symbol = 1,
                           .csi_request = csi_request,
                           .ul_sch = ul_sch,
                           .row = k2_or_row,
                           .pusch_count = 1,
                           .pusch = {{k2_or_row, 0, NR_SLOT_SYMBOLS}},
                           .sp = {.fdra = 5, .fdra_bits = 16, .allocation = NR_RA_TYPE1}};
}

const char *fixture_ruling(struct ue_state *ue, struct nr_commit commit)
{
    enum nr_ruling ruling = ue_state_commit(ue, &commit, NULL).ruling;
    while (ruling == NR_RULING_NO_ROOM && ue_state_grow(ue, CSI_STATE_MAX_LOG))
        ruling = ue_state_commit(ue, &commit, NULL).ruling;
    return nr_ruling_name(ruling);
}

const char *fixture_send_dci(struct ue_state *ue, int64_t slot, struct nr_dci dci)
{
    return fixture_ruling(ue, (struct nr_commit){slot, NR_COMMIT_DCI, .dci = dci});
}

const char *fixture_send_ce(struct ue_state *ue, int64_t ack_slot, unsigned lcid, const char *hex)
{
    struct nr_commit commit = {ack_slot, NR_COMMIT_MAC_CE, .mac_ce.lcid = lcid};
    size_t size;
    ck_assert(text_parse_hex(hex, commit.mac_ce.payload, sizeof commit.mac_ce.payload, &size, NULL));
    commit.mac_ce.length = size;
    return fixture_ruling(ue, commit);
}

const char *fixture_switch_bwp(struct ue_state *ue, int64_t slot, unsigned dl_bwp)
{
    return fixture_ruling(ue, (struct nr_commit){slot, NR_COMMIT_BWP, .bwp = {dl_bwp, NR_NO_ID}});
}

enum nr_ruling fixture_plan(const struct ue_state *ue, const struct ue_state_wish *wish,
                            struct ue_state_plan *plan, struct error *error)
{
    static struct ue_state_planner planner;
    ue_state_plan_begin(&planner, ue, wish);
    while (!ue_state_plan_continue(&planner))
        continue;
    *plan = planner.plan;
    if (error)
        *error = planner.error;
    return planner.ruling;
}
