#include "traffic.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/macros.h"
#include "nr/report/bits/write.h"
#include "nr/report/payload.h"
#include "rrc/compile/variant.h"
#include "sim/random/csi.h"
#include "site.h"

enum {
    LEAD_SLOTS = 4,      /* how far ahead the scheduler asks what is due */
    TRIGGER_PERIOD = 80, /* slots between two triggers of one UE */
    UES_PER_PDSCH = 32,  /* each downlink slot serves one UE of so many */
    CODEPOINTS = 3,      /* of the CSI request: no example has one of more than 2 bits */
    PART_OCTETS = 160,
};

/* What one UE will send on one channel. */
struct uplink {
    struct csid_uci uci;
    uint8_t octets[2][PART_OCTETS];
};

struct uplink_slot {
    struct uplink *uplinks;
    unsigned count, reports;
};

struct traffic {
    struct site site;
    const struct nr_meas *meas;
    struct uplink_slot slots[LEAD_SLOTS + 1]; /* by slot, modulo their number */
    unsigned next_served;                     /* UEs get their PDSCHs in turn */
    unsigned reports, triggers, received;
};

/* The UEs take turns over the uplink slots of each report's period. */
static void add_ue(struct traffic *traffic, const struct rrc_config *config, unsigned ue)
{
    struct nr_report_slots slots[NR_REPORT_IDS];
    for (unsigned i = 0; i < traffic->meas->shared->report_count; i++) {
        slots[i] = traffic->meas->slots[i];
        if (slots[i].pucch[0] != NR_NO_PUCCH)
            slots[i].offset_slots =
                (uint16_t)((slots[i].offset_slots + TDD_SLOTS * ue) % slots[i].period_slots);
    }
    uint8_t uper[4096];
    size_t size = rrc_config_variant(config, slots, uper, sizeof uper, NULL);
    require(size > 0);
    site_add_capable_ue(&traffic->site, ue, (struct csid_rrc){.uper = {uper, size}});
    if (traffic->meas->shared->trigger_count <= CODEPOINTS)
        return;
    /* A subselection of the first three trigger states (TS 38.321 §6.1.3.13). */
    struct csid_commit subselection = {.ue = ue,
                                       .time = site_time(0, traffic->site.now + 1),
                                       .kind = CSID_COMMIT_MAC_CE,
                                       .mac_ce = {.lcid = 54, .size = 2, .payload = {0, 7}}};
    require(csid_commit(traffic->site.csid, &subselection, NULL) == CSID_OK);
}

/* Draws the reports of an occasion, with a wideband CQI above 0 so that none is set aside as noise. */
static void draw_uplink(struct traffic *traffic, const struct csid_occasion *due, struct csid_time time,
                        struct uplink *uplink)
{
    enum {
        MOST_REPORTS = 4
    };
    struct nr_payload_report reports[MOST_REPORTS];
    struct nr_csi csi[MOST_REPORTS];
    struct nr_part2_size sizes[MOST_REPORTS];
    struct nr_payload payload = {reports, due->payload.report_count, due->channel == CSID_PUCCH, NULL};
    require(payload.count <= MOST_REPORTS);
    for (unsigned i = 0; i < payload.count; i++) {
        const struct nr_report_config *report = nr_meas_report(traffic->meas, due->payload.reports[i].id);
        reports[i] = (struct nr_payload_report){report->measurement->layout, 0};
        require(sim_random_csi(reports[i].layout, 0, 0, &traffic->site.random, &csi[i]));
        csi[i].sub_reports[0].cqi[0].wideband = (uint8_t)(1 + random_below(&traffic->site.random, 15));
    }
    struct bit_writer part1 = {uplink->octets[0], 8 * PART_OCTETS, 0};
    struct bit_writer part2 = {uplink->octets[1], 8 * PART_OCTETS, 0};
    require(nr_payload_write(&payload, csi, UINT32_MAX, &part1, &part2, sizes, NULL));
    uplink->uci = (struct csid_uci){.time = time,
                                    .rnti = due->rnti,
                                    .channel = due->channel,
                                    .part1_detection = part1.at > 11 ? CSID_CRC_PASSED : CSID_UNCHECKED,
                                    .part2_detection = part2.at > 11 ? CSID_CRC_PASSED : CSID_UNCHECKED,
                                    .part1 = {part1.data, part1.at},
                                    .part2 = {part2.data, part2.at}};
}

/* Each UE's turn comes once in TRIGGER_PERIOD, and it goes through the codepoints. */
static void send_triggers(struct traffic *traffic, struct csid_time time)
{
    const struct site *site = &traffic->site;
    unsigned codepoints = MIN(traffic->meas->shared->trigger_count, (unsigned)CODEPOINTS);
    if (codepoints == 0 || site->now % TDD_SLOTS != TRIGGER_PHASE)
        return;
    struct csid_commit commit = site_trigger(time, 1 + (unsigned)(site->now / TRIGGER_PERIOD) % codepoints);
    for (commit.ue = (uint64_t)(site->now % TRIGGER_PERIOD / TDD_SLOTS); commit.ue < site->ues;
         commit.ue += TRIGGER_PERIOD / TDD_SLOTS) {
        struct csid_trigger trigger;
        require(csid_check_trigger(site->csid, commit.ue, time, &commit.dci, &trigger) == CSID_OK);
        if (trigger.ruling == CSID_RULING_OK) {
            require(csid_commit(site->csid, &commit, NULL) == CSID_OK);
            traffic->triggers++;
        }
    }
}

/* Transmits with csid's decisions. A tenth of the blocks fail. */
static void serve_downlink(struct traffic *traffic, struct csid_time time)
{
    struct site *site = &traffic->site;
    for (unsigned i = 0; site->now % TDD_SLOTS != TDD_SLOTS - 1 && i < site->ues / UES_PER_PDSCH; i++) {
        struct csid_decision decision;
        uint64_t ue = traffic->next_served++ % site->ues;
        require(csid_decision(site->csid, ue, 0, &decision) == CSID_OK);
        struct csid_harq harq = {.ue = ue,
                                 .time = time,
                                 .outcome = random_below(&site->random, 10) ? CSID_HARQ_ACK : CSID_HARQ_NACK,
                                 .mcs = decision.mcs[0],
                                 .rank = decision.rank};
        require(csid_harq(site->csid, &harq) == CSID_OK);
    }
}

static void take_events(struct traffic *traffic)
{
    for (struct csid_event event; csid_poll(traffic->site.csid, &event) > 0;) {
        if (event.kind == CSID_EVENT_NOTICE)
            give_up("%s", event.notice.text);
        if (event.kind == CSID_EVENT_RECEIVED)
            traffic->received += (unsigned)event.received.report_count;
    }
}

/* All that a scheduler's thread asks of libcsid in one slot. Returns the count of `due`, the occasions of the
 * slot LEAD_SLOTS ahead. */
COUNTED static int counted_slot(struct traffic *traffic, const struct csid_occasion **due)
{
    struct site *site = &traffic->site;
    struct csid_time time = site_time(0, site->now);
    const struct uplink_slot *slot = &traffic->slots[site->now % (LEAD_SLOTS + 1)];
    require(csid_slot(site->csid, time, false) == CSID_OK);
    for (unsigned i = 0; i < slot->count; i++)
        require(csid_uci(site->csid, &slot->uplinks[i].uci) == CSID_OK);
    traffic->reports += slot->reports;
    send_triggers(traffic, time);
    serve_downlink(traffic, time);
    require(csid_flush(site->csid) == CSID_OK);
    take_events(traffic);
    return csid_due(site->csid, site_time(0, site->now + LEAD_SLOTS), due);
}

/* The daemon must wake for each slot's frame, as it does in real time, however slowly it runs here. A sync
 * would see to that, but at a cost that no scheduler causes. So this watches the clock in shared memory. */
static void wait_for_slot(struct csid *watcher, struct csid_time time)
{
    struct csid_time seen;
    for (int tries = 0;
         csid_now(watcher, 0, &seen) != CSID_OK || seen.sfn != time.sfn || seen.slot != time.slot; tries++) {
        require(tries < 600000);
        usleep(100);
    }
}

static void run_slot(struct traffic *traffic, struct csid *watcher)
{
    struct site *site = &traffic->site;
    const struct csid_occasion *due;
    site->now++;
    int count = counted_slot(traffic, &due);
    require(count >= 0 && (unsigned)count <= 2 * site->ues);
    struct uplink_slot *slot = &traffic->slots[(site->now + LEAD_SLOTS) % (LEAD_SLOTS + 1)];
    slot->reports = 0;
    for (slot->count = 0; slot->count < (unsigned)count; slot->count++) {
        draw_uplink(traffic, &due[slot->count], site_time(0, site->now + LEAD_SLOTS),
                    &slot->uplinks[slot->count]);
        slot->reports += due[slot->count].payload.report_count;
    }
    wait_for_slot(watcher, site_time(0, site->now));
}

static double resident_bytes(struct site *site)
{
    struct csid_status status;
    require(csid_status(site->csid, &status) == CSID_OK);
    return (double)status.resident_bytes;
}

void measure_traffic(void)
{
    static struct traffic traffic;
    struct site *site = &traffic.site;
    require(argument(2));
    const struct rrc_config *config = load_example(argument(0));
    unsigned ues = (unsigned)strtoul(argument(1), NULL, 10), slots = (unsigned)strtoul(argument(2), NULL, 10);
    bool subscribed = argument(3) != NULL;
    require(ues > 0);
    traffic.meas = rrc_config_meas(config);
    for (size_t i = 0; i < COUNT_OF(traffic.slots); i++) {
        traffic.slots[i].uplinks = calloc(2 * (size_t)ues, sizeof(struct uplink));
        require(traffic.slots[i].uplinks);
    }

    site_open_tdd(site);
    struct csid *watcher = site_connect(site);
    if (subscribed)
        require(csid_subscribe(site->csid,
                               &(struct csid_subscription){.received = true, .precoders = true}) == CSID_OK);
    double empty_bytes = resident_bytes(site);
    for (unsigned ue = 0; ue < ues; ue++)
        add_ue(&traffic, config, ue);
    for (unsigned slot = 0; slot < slots; slot++)
        run_slot(&traffic, watcher);

    require(csid_sync(site->csid) == CSID_OK);
    take_events(&traffic);
    require(site_count(site, "reports_used") == traffic.reports);
    require(traffic.received == (subscribed ? traffic.reports : 0));
    require(traffic.triggers > 0 || traffic.meas->shared->trigger_count == 0);
    figure("calls", slots);
    figure("reports", traffic.reports);
    figure("bytes_per_ue", (resident_bytes(site) - empty_bytes) / ues);
    csid_close(watcher);
    site_close(site);
}
