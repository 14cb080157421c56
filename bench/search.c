#include "search.h"

#include <cJSON.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/macros.h"
#include "csid/v1/csid.pb-c.h"
#include "site.h"

enum {
    PERIODIC_REPORTS = 4,
    GRANTS = 30,
    APERIODIC_REPORT = 1, /* its id in the operator's example */
    /* The protocol's limits on one `offers` request: its slots, and codepoints times slots times K2 values.
     */
    MOST_SLOTS = 640,
    MOST_TRIALS = 8192,
    DEFAULT_K2S = 33, /* a request that lists no K2 tries 0 to 32 */
    REPEATS = 5,
};

static cJSON *member(const cJSON *object, const char *name)
{
    cJSON *found = cJSON_GetObjectItemCaseSensitive(object, name);
    require(found);
    return found;
}

/* The operator's example with more periodic reports, and a trigger state for each codepoint of a CSI request
 * of `request_bits`. The caller frees the text. */
static char *crowded_config(unsigned request_bits)
{
    cJSON *config = cJSON_Parse(example_text("operator"));
    cJSON *reports = member(config, "csi-ReportConfigToAddModList");
    for (int i = 1; i < PERIODIC_REPORTS; i++) {
        cJSON *report = cJSON_Duplicate(reports->child, true);
        cJSON *slots = member(member(member(report, "reportConfigType"), "periodic"), "reportSlotConfig");
        cJSON_SetNumberHelper(member(report, "reportConfigId"), APERIODIC_REPORT + i);
        cJSON_SetNumberHelper(slots->child, slots->child->valueint + TDD_SLOTS * i);
        cJSON_AddItemToArray(reports, report);
    }
    cJSON_SetNumberHelper(member(config, "reportTriggerSize"), request_bits);
    cJSON *states = member(member(config, "aperiodicTriggerStateList"), "setup");
    cJSON_DeleteItemFromArray(states, 1);
    while (cJSON_GetArraySize(states) < (1 << request_bits) - 1)
        cJSON_AddItemToArray(states, cJSON_Duplicate(states->child, true));
    char *text = cJSON_PrintUnformatted(config);
    require(text);
    cJSON_Delete(config);
    return text;
}

/* Adds a UE with a gap of 6 ms in every 40, and gives it a grant for each of the next uplink slots. Every
 * third asks for CSI. Those that meet the gap are tracked too, as csid tracks whatever was sent. */
static void add_busy_ue(struct site *site, uint64_t ue, unsigned request_bits)
{
    char *text = crowded_config(request_bits);
    site_add_capable_ue(site, ue, (struct csid_rrc){.jer = text});
    free(text);
    struct csid_commit gap = {
        .ue = ue,
        .time = site_time(0, site->now + 1),
        .kind = CSID_COMMIT_SILENCE,
        .silence = {.kind = CSID_SILENCE_GAP, .slots = 12, .period_slots = 80, .offset_slots = 60}};
    require(csid_commit(site->csid, &gap, NULL) == CSID_OK);
    for (unsigned grants = 0; grants < GRANTS;) {
        struct csid_time time = site_time(0, ++site->now);
        require(csid_slot(site->csid, time, false) == CSID_OK);
        if (site->now % TDD_SLOTS == TRIGGER_PHASE) {
            struct csid_commit grant = site_trigger(time, grants++ % 3 == 0);
            grant.ue = ue;
            require(csid_commit(site->csid, &grant, NULL) == CSID_OK);
        }
    }
    site_sync(site);
}

struct asker {
    struct csid *csid;
    struct csid_bytes request;
    atomic_bool done;
};

static void *ask(void *argument)
{
    struct asker *asker = argument;
    struct csid_bytes answer;
    if (csid_request(asker->csid, asker->request, &answer) != CSID_OK)
        give_up("%s", csid_error(asker->csid));
    Csid__V1__Reply *reply = csid__v1__reply__unpack(NULL, answer.size, answer.data);
    require(reply && (reply->kind_case == CSID__V1__REPLY__KIND_OFFERS ||
                      reply->kind_case == CSID__V1__REPLY__KIND_PLAN));
    csid__v1__reply__free_unpacked(reply, NULL);
    asker->done = true;
    return NULL;
}

/* While one client's request is served, another syncs again and again. Returns that other client's longest
 * wait, in milliseconds. */
static double longest_hold(struct site *site, struct asker *asker)
{
    uint64_t longest = 0, last = clock_ns(CLOCK_MONOTONIC);
    pthread_t thread;
    asker->done = false;
    require(pthread_create(&thread, NULL, ask, asker) == 0);
    for (bool done = false; !done;) {
        done = asker->done;
        site_sync(site);
        uint64_t now = clock_ns(CLOCK_MONOTONIC);
        longest = MAX(longest, now - last);
        last = now;
    }
    require(pthread_join(thread, NULL) == 0);
    return (double)longest / 1e6;
}

/* The median of a few holds. */
static double time_request(struct site *site, const Csid__V1__Request *request)
{
    uint8_t octets[256];
    require(csid__v1__request__get_packed_size(request) <= sizeof octets);
    struct asker asker = {.csid = site_connect(site),
                          .request = {octets, csid__v1__request__pack(request, octets)}};
    double ms[REPEATS];
    for (int i = 0; i < REPEATS; i++)
        ms[i] = longest_hold(site, &asker);
    csid_close(asker.csid);
    return percentile(ms, REPEATS, 0.5);
}

/* The longer of a `plan` and of the widest `offers`, with so many values of K2 from `first_k2` up. */
static double time_searches(struct site *site, uint64_t ue, unsigned codepoints, unsigned first_k2,
                            unsigned k2_count)
{
    uint32_t k2[DEFAULT_K2S], report = APERIODIC_REPORT;
    for (unsigned i = 0; i < k2_count; i++)
        k2[i] = first_k2 + i;
    struct csid_time next = site_time(0, site->now + 1);
    Csid__V1__Time time = CSID__V1__TIME__INIT;
    time.has_cell = time.has_sfn = time.has_slot = true;
    time.sfn = next.sfn;
    time.slot = next.slot;

    Csid__V1__OffersRequest offers = CSID__V1__OFFERS_REQUEST__INIT;
    Csid__V1__PlanRequest plan = CSID__V1__PLAN_REQUEST__INIT;
    offers.has_ue = plan.has_ue = offers.has_slots = true;
    offers.ue = plan.ue = ue;
    offers.time = plan.time = &time;
    offers.k2 = plan.k2 = k2;
    offers.n_k2 = plan.n_k2 = k2_count == DEFAULT_K2S ? 0 : k2_count;
    offers.slots = MIN(MOST_TRIALS / (codepoints * k2_count), MOST_SLOTS);
    plan.reports = &report;
    plan.n_reports = 1;

    Csid__V1__Request request = CSID__V1__REQUEST__INIT;
    request.kind_case = CSID__V1__REQUEST__KIND_OFFERS;
    request.offers = &offers;
    double offers_ms = time_request(site, &request);
    request.kind_case = CSID__V1__REQUEST__KIND_PLAN;
    request.plan = &plan;
    double plan_ms = time_request(site, &request);
    return MAX(offers_ms, plan_ms);
}

void measure_search(void)
{
    static const unsigned request_bits[] = {1, 2, 4, 6};
    /* With K2 up to 3 no grant keeps Z, so that a plan searches as far as it may. */
    static const struct {
        unsigned first, count;
    } k2s[] = {{0, DEFAULT_K2S}, {0, 4}, {7, 1}, {7, 13}, {32, CSID_MAX_ROWS}};
    struct site site;
    site_open_tdd(&site);
    double longest_ms = 0;
    for (unsigned ue = 0; ue < COUNT_OF(request_bits); ue++) {
        add_busy_ue(&site, ue, request_bits[ue]);
        for (size_t i = 0; i < COUNT_OF(k2s); i++) {
            double ms = time_searches(&site, ue, (1U << request_bits[ue]) - 1, k2s[i].first, k2s[i].count);
            longest_ms = MAX(longest_ms, ms);
        }
    }
    figure("longest_ms", longest_ms);
    site_close(&site);
}
