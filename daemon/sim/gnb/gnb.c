#include "sim/gnb/gnb.h"

#include <stdlib.h>

#include "base/macros.h"
#include "sim/gnb/attach.h"
#include "sim/gnb/audit.h"
#include "sim/gnb/downlink.h"
#include "sim/gnb/phy.h"
#include "sim/gnb/requests.h"
#include "sim/gnb/semi_persistent.h"
#include "sim/gnb/signalling.h"

#define TIMEOUT_MS 60000
#define QUEUE_BYTES ((size_t)64 << 20) /* precoders are large */

static bool allocate(struct sim_gnb *gnb, struct error *error)
{
    size_t ues = gnb->population.count;
    gnb->setup.ues_per_slot = MAX(MIN(gnb->setup.ues_per_slot, MIN(gnb->setup.ues, gnb->population.prbs)), 1);
    gnb->contexts = calloc(ues, sizeof *gnb->contexts);
    gnb->candidates = calloc(ues, sizeof *gnb->candidates);
    gnb->due = (const struct csid_occasion **)calloc(ues, sizeof(const struct csid_occasion *));
    gnb->flights = calloc(ues * SIM_STEP_SLOTS, sizeof *gnb->flights);
    /* Two codewords, and two steps. */
    gnb->feedback = calloc((size_t)gnb->setup.ues_per_slot * 4 * SIM_STEP_SLOTS, sizeof *gnb->feedback);
    return (gnb->contexts && gnb->candidates && gnb->due && gnb->flights && gnb->feedback) ||
           refuse(error, "out of memory");
}

static bool connect_both(struct sim_gnb *gnb, struct error *error)
{
    struct csid_options scheduler = {.path = gnb->setup.scheduler_socket,
                                     .name = "simulated scheduler",
                                     .follow_slots = true,
                                     .timeout_ms = TIMEOUT_MS,
                                     .silence_ms = TIMEOUT_MS,
                                     .queue_bytes = QUEUE_BYTES};
    struct csid_options phy = {.path = gnb->setup.phy_socket,
                               .name = "simulated PHY",
                               .phy = true,
                               .timeout_ms = TIMEOUT_MS,
                               .silence_ms = TIMEOUT_MS};
    return sim_called(NULL, csid_open(&scheduler, &gnb->scheduler), "the scheduler's socket", error) &&
           sim_called(NULL, csid_open(&phy, &gnb->phy), "the PHY's socket", error);
}

struct sim_gnb *sim_gnb_open(const struct sim_setup *setup, struct error *error)
{
    struct sim_gnb *gnb = calloc(1, sizeof *gnb);
    if (!gnb) {
        error_set(error, "out of memory");
        return NULL;
    }
    gnb->setup = *setup;
    gnb->random.state = setup->seed;
    if (sim_population_make(&gnb->population, &gnb->setup, error) && allocate(gnb, error) &&
        connect_both(gnb, error) && sim_attach(gnb, error))
        return gnb;
    sim_gnb_close(gnb);
    return NULL;
}

static bool run_slot(struct sim_gnb *gnb, struct error *error)
{
    bool nr = !gnb->setup.lte_prbs;
    if (!sim_called(gnb->scheduler, csid_slot(gnb->scheduler, sim_time(gnb, gnb->slot), false), "a slot",
                    error))
        return false;
    if (sim_downlink_symbols(gnb, gnb->slot) > 0) {
        if (nr && !(sim_switch_semi_persistent(gnb, error) && sim_request_reports(gnb, error)))
            return false;
        if (!sim_send_blocks(gnb, error))
            return false;
    }
    return sim_acknowledge_mac_ces(gnb, error) && sim_listen(gnb, error);
}

static bool handle_event(struct sim_gnb *gnb, const struct csid_event *event, struct error *error)
{
    switch (event->kind) {
    case CSID_EVENT_RECEIVED:
        sim_audit_received(gnb, &event->received);
        return true;
    case CSID_EVENT_PRECODER:
        if (sim_member_of(gnb, event->precoder.ue)) {
            sim_audit_precoder(gnb, &event->precoder);
            sim_keep_precoder(gnb, sim_member_of(gnb, event->precoder.ue), &event->precoder);
        }
        return true;
    case CSID_EVENT_COMMITTED:
        return event->committed.result >= 0 && event->committed.ruling < CSID_RULING_BAD_VALUE
                   ? true
                   : refuse(error, "csid refused a commit that libcsid took: %s", event->committed.text);
    case CSID_EVENT_NOTICE:
        /* The others are about payloads, which the audit counts. */
        return (event->notice.kind != CSID_NOTICE_REFUSED && event->notice.kind != CSID_NOTICE_DROPPED) ||
               refuse(error, "csid says: %s", event->notice.text);
    default:
        return true;
    }
}

static bool wait_for_daemon(struct sim_gnb *gnb, struct csid *csid, struct error *error)
{
    struct csid_event event;
    if (!sim_called(csid, csid_sync(csid), "waiting for csid", error))
        return false;
    while (csid_poll(csid, &event) > 0)
        if (!handle_event(gnb, &event, error))
            return false;
    return true;
}

/* The two sockets have no order between them, so they take turns. HARQ feedback is that of the slots which
 * csid already had, so it is 5 to 9 slots old at the end of a step. */
bool sim_gnb_step(struct sim_gnb *gnb, struct error *error)
{
    int64_t first = gnb->slot;
    for (; gnb->slot < first + (gnb->setup.lte_prbs ? 1 : SIM_STEP_SLOTS); gnb->slot++)
        if (!run_slot(gnb, error))
            return false;
    if (!sim_feed_back(gnb, MIN(first, gnb->slot - SIM_FEEDBACK_SLOTS), error) ||
        !wait_for_daemon(gnb, gnb->scheduler, error) || !sim_deliver(gnb, first, error) ||
        !wait_for_daemon(gnb, gnb->phy, error) ||
        (gnb->flight_count > 0 && !wait_for_daemon(gnb, gnb->scheduler, error)))
        return false;
    sim_audit_close(gnb);
    return true;
}

double sim_gnb_seconds(const struct sim_gnb *gnb)
{
    return sim_seconds(gnb);
}

const char *sim_gnb_pattern(const struct sim_gnb *gnb)
{
    return gnb->population.pattern.name;
}

unsigned sim_gnb_prbs(const struct sim_gnb *gnb)
{
    return gnb->population.prbs;
}

const struct sim_tally *sim_gnb_tally(const struct sim_gnb *gnb, unsigned ue)
{
    return &gnb->population.members[ue].tally;
}

const char *sim_gnb_first_failure(const struct sim_gnb *gnb)
{
    return gnb->first_failure.text[0] ? gnb->first_failure.text : NULL;
}

void sim_gnb_close(struct sim_gnb *gnb)
{
    if (!gnb)
        return;
    csid_close(gnb->phy);
    csid_close(gnb->scheduler);
    for (size_t i = 0; i < gnb->flight_count; i++)
        free(gnb->flights[i].uci);
    free(gnb->flights);
    free(gnb->feedback);
    free((void *)gnb->due);
    free(gnb->candidates);
    free(gnb->contexts);
    sim_population_free(&gnb->population);
    free(gnb);
}
