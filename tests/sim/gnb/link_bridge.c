/*
 * Lets another program play the radio against csid's link adaptation, over lines of text: see
 * docs/simulator.md. It starts a real csid with its default settings, and knows it only through libcsid.
 * The cell is FDD at 30 kHz; each UE has the one-port example with CQI table 2, and the 256QAM table.
 */
#include "client/csid.h"
#include "rrc/compile/variant.h"
#include "sim/gnb/daemon.h"
#include "sim/ue/examples.h"
#include "text/digits.h"
#include "text/fields/field.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define CELL 1
#define SCS_KHZ 30
#define MAX_UES 60000
#define MAX_SLOT 1000000000
#define REPORT_PHASE 8  /* of the slots in which `cqi` lines come */
#define REPORT_AGE 4    /* slots from such a report's measurement to its line */
#define REFERENCE_AGE 8 /* what csid must assume at 30 kHz: TS 38.214 §5.2.2.5 */
#define ATTACH_SLOT (-100)
#define MCS_SLOTS 5 /* that one answer is used for */

/* So that csid dates a report rightly, its occasion is so many slots after its line. */
#define OCCASION_LAG (REFERENCE_AGE - REPORT_AGE)

struct bridge {
    struct csid *csid;
    uint32_t ues;
    int64_t now;
    char *rest; /* of the line */
    struct error error;
};

static struct csid_time time_of(int64_t slot)
{
    return csid_time_add((struct csid_time){.cell = CELL}, SCS_KHZ, (int32_t)slot);
}

static bool did(struct bridge *bridge, int result)
{
    return result >= 0 || refuse(&bridge->error, "%s", csid_error(bridge->csid));
}

static bool read_number(struct bridge *bridge, const char *what, int64_t least, int64_t most, int64_t *value)
{
    const char *word = strtok_r(NULL, " \t\r\n", &bridge->rest);
    return (word && text_to_int64(word, value) && *value >= least && *value <= most) ||
           refuse(&bridge->error, "%s \"%.20s\" is not a number from %" PRId64 " to %" PRId64, what,
                  word ? word : "", least, most);
}

static bool reach(struct bridge *bridge, int64_t slot)
{
    if (slot <= bridge->now)
        return true;
    bridge->now = slot;
    return did(bridge, csid_slot(bridge->csid, time_of(slot), false));
}

/* The one-port example with another period. Returns its size, or 0. */
static size_t configuration_for(int64_t period, uint8_t *uper, size_t capacity, struct error *error)
{
    struct rrc_context context = rrc_context_single((struct nr_band){0, 273}, 1);
    struct rrc_pool *pool = rrc_pool_new();
    struct rrc_config *example =
        pool ? rrc_config_make(pool, NULL, sim_example(SIM_EXAMPLE_1_PORT), &context, NULL, error) : NULL;
    size_t size = 0;
    if (example) {
        struct nr_report_slots slots = rrc_config_meas(example)->slots[0];
        slots.period_slots = (uint16_t)period;
        slots.offset_slots = (uint16_t)((REPORT_PHASE + OCCASION_LAG) % period);
        size = rrc_config_variant(example, &slots, uper, capacity, error);
    }
    rrc_config_unref(example);
    rrc_pool_free(pool);
    return size;
}

static bool start(struct bridge *bridge)
{
    int64_t ues;
    int64_t period;
    uint8_t uper[256];
    if (!read_number(bridge, "N", 1, MAX_UES, &ues) || !read_number(bridge, "PERIOD", 4, 320, &period))
        return false;
    struct csid_configuration configuration = {
        .rrc.uper = {uper, configuration_for(period, uper, sizeof uper, &bridge->error)}};
    bridge->ues = (uint32_t)ues;
    bridge->now = ATTACH_SLOT;
    if (configuration.rrc.uper.size == 0 || !did(bridge, csid_reset_cell(bridge->csid, CELL, NULL)) ||
        !did(bridge, csid_slot(bridge->csid, time_of(bridge->now), true)))
        return false;
    for (uint32_t id = 1; id <= bridge->ues; id++) {
        struct csid_serving_cell cell = {.cell = CELL, .mcs_table = CSID_MCS_QAM256};
        struct csid_ue ue = {.rnti = (uint16_t)id, .cells = &cell, .cell_count = 1};
        struct csid_ue_change change = {id, &ue, &configuration, .configuration_count = 1};
        if (!did(bridge, csid_add_ue(bridge->csid, &change, NULL)))
            return false;
    }
    return true;
}

static bool feed_back(struct bridge *bridge, int64_t slot)
{
    struct csid_harq harq = {.time = time_of(slot)};
    if (!reach(bridge, slot))
        return false;
    for (harq.ue = 1; harq.ue <= bridge->ues; harq.ue++) {
        int64_t mcs;
        int64_t ack;
        if (!read_number(bridge, "MCS", 0, 27, &mcs) || !read_number(bridge, "outcome", -1, 1, &ack))
            return false;
        harq.mcs = (uint8_t)mcs;
        harq.outcome = ack ? CSID_HARQ_ACK : CSID_HARQ_NACK;
        if (ack >= 0 && !did(bridge, csid_harq(bridge->csid, &harq)))
            return false;
    }
    return true;
}

/* With one port, the report is the four bits of its CQI. */
static bool report(struct bridge *bridge, int64_t slot)
{
    uint8_t octet;
    struct csid_uci uci = {.time = time_of(slot + OCCASION_LAG),
                           .channel = CSID_PUCCH,
                           .part1_detection = CSID_UNCHECKED,
                           .part1 = {&octet, 4}};
    if (!reach(bridge, slot + OCCASION_LAG))
        return false;
    for (uci.ue = 1; uci.ue <= bridge->ues; uci.ue++) {
        int64_t cqi;
        if (!read_number(bridge, "CQI", 0, 15, &cqi))
            return false;
        octet = (uint8_t)(cqi << 4);
        if (!did(bridge, csid_uci(bridge->csid, &uci)))
            return false;
    }
    return true;
}

static bool answer(struct bridge *bridge, int64_t slot)
{
    struct csid_event event;
    if (!reach(bridge, slot) || !did(bridge, csid_sync(bridge->csid)))
        return false;
    while (csid_poll(bridge->csid, &event) > 0)
        if (event.kind == CSID_EVENT_NOTICE && event.notice.kind != CSID_NOTICE_EPOCH &&
            event.notice.kind != CSID_NOTICE_MISSED)
            return refuse(&bridge->error, "csid says: %s", event.notice.text);
    struct csid_transmission transmission = {.time = time_of(slot + MCS_SLOTS / 2)};
    for (transmission.ue = 1; transmission.ue <= bridge->ues; transmission.ue++) {
        struct csid_choice choice;
        if (!did(bridge, csid_choose(bridge->csid, &transmission, &choice)))
            return false;
        printf(transmission.ue < bridge->ues ? "%u " : "%u\n", choice.mcs[0]);
    }
    return fflush(stdout) == 0 || refuse(&bridge->error, "nobody reads the answers");
}

static bool obey(struct bridge *bridge, char *line)
{
    const char *verb = strtok_r(line, " \t\r\n", &bridge->rest);
    int64_t slot;
    if (!verb)
        return true;
    bool done;
    if (strcmp(verb, "start") == 0)
        done = start(bridge);
    else if (bridge->ues == 0)
        done = refuse(&bridge->error, "the first line must be \"start N PERIOD\"");
    else if (!read_number(bridge, "SLOT", 0, MAX_SLOT, &slot))
        done = false;
    else if (strcmp(verb, "harq") == 0)
        done = feed_back(bridge, slot);
    else if (strcmp(verb, "cqi") == 0)
        done = report(bridge, slot);
    else if (strcmp(verb, "mcs") == 0)
        done = answer(bridge, slot);
    else
        done = refuse(&bridge->error, "\"%.20s\" is none of start, harq, cqi and mcs", verb);
    return done && did(bridge, csid_flush(bridge->csid)) &&
           (!strtok_r(NULL, " \t\r\n", &bridge->rest) || refuse(&bridge->error, "it has too many numbers"));
}

static bool serve(struct bridge *bridge, const char *socket)
{
    struct csid_options options = {.path = socket,
                                   .name = "link-bridge",
                                   .timeout_ms = 60000,
                                   .silence_ms = 60000,
                                   .queue_bytes = 64 << 20};
    bool good = did(bridge, csid_open(&options, &bridge->csid)) &&
                did(bridge, csid_set_cell(bridge->csid, &(struct csid_cell){.id = CELL}, NULL)) &&
                did(bridge, csid_subscribe(bridge->csid, &(struct csid_subscription){.notices = true}));
    char *line = NULL;
    size_t capacity = 0;
    for (size_t number = 1; good && getline(&line, &capacity, stdin) > 0; number++)
        good = obey(bridge, line) || refuse_in(&bridge->error, "line %zu", number);
    free(line);
    csid_close(bridge->csid);
    return good;
}

int main(void)
{
    struct bridge bridge = {0};
    struct sim_daemon daemon;
    signal(SIGPIPE, SIG_IGN);
    bool good =
        sim_daemon_start(&daemon, BUILD_DIR "/csid", &bridge.error) && serve(&bridge, daemon.scheduler.text);
    if (sim_daemon_stop(&daemon, &bridge.error) && good)
        return 0;
    fprintf(stderr, "link-bridge: %s\n", bridge.error.text);
    return 1;
}
