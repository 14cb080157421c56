/* A real csid and libcsid under endless change, in simulated time and as fast as they run: neither may grow.
 * The argument is the seconds of radio time; `soak 3600` is the full hour. The reports are random bits of the
 * sizes that are due. */
#include "base/macros.h"
#include "base/random.h"
#include "client/du.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    SLOTS_PER_SECOND = 2000,
    PLACES = 64,
    VISITORS = 2,
    CHANGE_EVERY = 16, /* slots */
    VISIT_EVERY = 1000,
    WARM_UP_SLOTS = 20 * SLOTS_PER_SECOND,
    SLACK_KIB =
        512, /* the heap breathes with the UEs of the moment. Over the hour, this is 2 octets a change */
};

static const char *const configs[] = {"1-port", "4-port", "32-port", "beams", "triggered"};

static int slots = 60 * SLOTS_PER_SECOND;
static struct du du;
static struct random seed = {8};
static struct csid *visitors[VISITORS];
static struct place {
    uint64_t ue; /* 0 while nobody is there. No id comes twice */
    const char *config, *pending;
} places[PLACES];
static struct {
    uint64_t added, removed, confirmed, aborted, replaced, triggers, activations, decoded, visits;
} done;

/* Check's own assertions each cost a write. */
#define MUST(call)                                                                                           \
    do {                                                                                                     \
        if ((call) < 0)                                                                                      \
            ck_abort_msg("slot %d: %s: %s", du.slot, #call, csid_error(du.csid));                            \
    } while (0)

static uint32_t below(uint32_t count)
{
    return random_below(&seed, count);
}

static bool stands(struct csid_commit commit)
{
    struct csid_committed outcome;
    MUST(csid_commit(du.csid, &commit, &outcome));
    return outcome.ruling == CSID_RULING_OK;
}

static void add(struct place *place, const char *config)
{
    *place = (struct place){++done.added, config, NULL};
    struct csid_ue_change change = *du_ue(place->ue, config);
    struct csid_ue ue = *change.ue;
    ue.rnti = (uint16_t)(1 + (place - places) + PLACES * below(1000));
    change.ue = &ue;
    MUST(csid_add_ue(du.csid, &change, NULL));
}

static void settle(struct place *place)
{
    bool confirm = below(3);
    enum csid_commit_kind kind = confirm ? CSID_COMMIT_CONFIRM : CSID_COMMIT_ABORT;
    if (!stands((struct csid_commit){.ue = place->ue, .time = du_time(du.slot + 1), .kind = kind}))
        return;
    place->config = confirm ? place->pending : place->config;
    place->pending = NULL;
    ++*(confirm ? &done.confirmed : &done.aborted);
}

static void reconfigure(struct place *place, const char *config)
{
    bool pending = below(4);
    MUST(csid_change_ue(du.csid, du_replace(place->ue, config, pending), NULL));
    *(pending ? &place->pending : &place->config) = config;
    done.replaced += !pending;
}

static void change(struct place *place)
{
    const char *config = configs[below(COUNT_OF(configs))];
    if (!place->ue) {
        add(place, config);
    } else if (below(4) == 0) {
        MUST(csid_remove_ue(du.csid, place->ue, NULL));
        *place = (struct place){0};
        done.removed++;
    } else if (place->pending) {
        settle(place);
    } else {
        reconfigure(place, config);
    }
}

static void trigger(const struct place *place)
{
    struct csid_commit commit = du_trigger(place->ue, du.slot, (uint8_t)(1 + below(3)), 10);
    struct csid_trigger checked;
    MUST(csid_check_trigger(du.csid, place->ue, commit.time, &commit.dci, &checked));
    done.triggers += checked.ruling == CSID_RULING_OK && stands(commit);
    if (strcmp(place->config, "triggered") != 0 || below(16))
        return;
    /* TS 38.321 §6.1.3.16: its semi-persistent report on PUCCH, on or off. */
    done.activations += stands((struct csid_commit){.ue = place->ue,
                                                    .time = commit.time,
                                                    .kind = CSID_COMMIT_MAC_CE,
                                                    .mac_ce = {51, 2, {0, (uint8_t)below(2)}}});
}

static void report(const struct csid_occasion *occasion)
{
    uint8_t bits[1024] = {0};
    uint64_t word = random_next(&seed);
    memcpy(bits, &word, sizeof word);
    struct csid_uci uci = {.time = du_time(du.slot),
                           .ue = occasion->ue,
                           .channel = occasion->channel,
                           .variant = occasion->variant,
                           .has_pucch_resource = occasion->channel == CSID_PUCCH,
                           .pucch_resource = occasion->channel == CSID_PUCCH ? occasion->pucch_resource : 0,
                           .part1_detection = below(50) ? CSID_CRC_PASSED : CSID_CRC_FAILED,
                           .part1 = {bits, occasion->payload.part1_bits}};
    struct csid_part2_request request = {
        .time = uci.time, .ue = uci.ue, .variant = uci.variant, .part1 = uci.part1};
    struct csid_part2 part2;
    if (occasion->payload.part2_max_bits && csid_part2(du.csid, &request, &part2) == CSID_OK && part2.bits) {
        uci.part2_detection = CSID_CRC_PASSED;
        uci.part2 = (struct csid_bits){bits, part2.bits};
    }
    MUST(csid_uci(du.csid, &uci));
}

static void transmit(uint64_t ue)
{
    struct csid_decision decision;
    int result = csid_decision(du.csid, ue, DU_CELL, &decision);
    if (result == CSID_ERR_BUSY)
        return;
    MUST(result);
    MUST(csid_harq(du.csid, &(struct csid_harq){.ue = ue,
                                                .time = du_time(du.slot),
                                                .outcome = below(10) ? CSID_HARQ_ACK : CSID_HARQ_NACK,
                                                .mcs = decision.mcs[0],
                                                .rank = decision.rank}));
}

/* A visitor subscribes, never reads again, and leaves with output waiting. */
static void visit(struct csid **visitor)
{
    csid_close(*visitor);
    bool phy = below(4) == 0;
    *visitor = du_connect(&du, (struct csid_options){.name = "visitor", .phy = phy, .follow_slots = true});
    struct csid_subscription all = {
        .decisions = true, .precoders = below(2), .notices = true, .occasions = true, .signals = below(2)};
    if (!phy)
        assert_ok(*visitor, csid_subscribe(*visitor, &all));
    done.visits++;
}

static void next_slot(void)
{
    MUST(csid_slot(du.csid, du_time(++du.slot), false));
    const struct csid_occasion *due;
    int count;
    while ((count = csid_due(du.csid, du_time(du.slot), &due)) == CSID_ERR_BUSY)
        MUST(csid_sync(du.csid));
    MUST(count);
    for (int i = 0; i < count; i++)
        if (due[i].variant != CSID_NEW && below(100))
            report(&due[i]);
    const struct place *place = &places[below(PLACES)];
    if (place->ue)
        transmit(place->ue);
    if (place->ue && below(4) == 0)
        trigger(place);
    if (du.slot % CHANGE_EVERY == 0)
        change(&places[below(PLACES)]);
    if (du.slot % VISIT_EVERY == 0)
        visit(&visitors[du.slot / VISIT_EVERY % VISITORS]);
    MUST(csid_flush(du.csid));
    for (struct csid_event event; csid_poll(du.csid, &event) > 0;)
        done.decoded += event.kind == CSID_EVENT_RECEIVED && !event.received.reports[0].refusal;
}

struct usage {
    long resident_kib, descriptors;
};

/* Without the pages of files, which come and go with the system's cache. */
static struct usage usage_of(pid_t pid)
{
    struct usage usage = {0};
    char text[128];
    snprintf(text, sizeof text, "/proc/%d/status", pid);
    FILE *file = fopen(text, "r");
    ck_assert_ptr_nonnull(file);
    while (fgets(text, sizeof text, file))
        if (strncmp(text, "RssAnon:", 8) == 0 || strncmp(text, "RssShmem:", 9) == 0)
            usage.resident_kib += strtol(strchr(text, ':') + 1, NULL, 10);
    fclose(file);
    snprintf(text, sizeof text, "/proc/%d/fd", pid);
    DIR *folder = opendir(text);
    ck_assert_ptr_nonnull(folder);
    for (const struct dirent *entry; (entry = readdir(folder));)
        usage.descriptors += entry->d_name[0] != '.';
    closedir(folder);
    ck_assert_int_gt(usage.resident_kib, 0);
    return usage;
}

struct sample {
    struct usage daemon, client;
    long handle_kib;
};

static struct sample take_sample(void)
{
    for (int i = 0; i < VISITORS; i++) {
        csid_close(visitors[i]);
        visitors[i] = NULL;
    }
    struct csid_status status;
    do
        MUST(csid_status(du.csid, &status));
    while (status.connections > 1);
    struct csid_health health;
    csid_health(du.csid, &health);
    ck_assert_uint_eq(health.outages + health.lost_commits + health.dropped_uci + health.outstanding, 0);
    ck_assert_uint_eq(status.ues, done.added - done.removed);
    ck_assert_uint_eq(health.ues, status.ues);
    struct sample sample = {usage_of(du.daemon.pid), usage_of(getpid()), (long)(health.memory_bytes >> 10)};
    printf("%5d s: csid %ld KiB, %ld descriptors; client %ld KiB, %ld descriptors; handle %ld KiB\n",
           du.slot / SLOTS_PER_SECOND, sample.daemon.resident_kib, sample.daemon.descriptors,
           sample.client.resident_kib, sample.client.descriptors, sample.handle_kib);
    fflush(stdout);
    return sample;
}

static struct sample run_until(int slot)
{
    while (du.slot < slot)
        next_slot();
    return take_sample();
}

static void assert_all_was_done(void)
{
    printf("%" PRIu64 " UEs added and %" PRIu64 " removed; configurations: %" PRIu64 " confirmed, %" PRIu64
           " aborted, %" PRIu64 " replaced at once; %" PRIu64 " triggers, %" PRIu64 " MAC CEs, %" PRIu64
           " payloads decoded, %" PRIu64 " visitors\n",
           done.added, done.removed, done.confirmed, done.aborted, done.replaced, done.triggers,
           done.activations, done.decoded, done.visits);
    fflush(stdout);
    uint64_t seconds = (uint64_t)slots / SLOTS_PER_SECOND;
    ck_assert_uint_gt(MIN(MIN(done.removed, done.confirmed), MIN(done.aborted, done.replaced)), seconds);
    ck_assert_uint_gt(MIN(done.triggers, done.activations), seconds);
    ck_assert_uint_gt(done.decoded, (uint64_t)slots);
}

START_TEST(nothing_grows)
{
    du_start(&du, (struct csid_options){.name = "soak"});
    MUST(csid_subscribe(du.csid, &(struct csid_subscription){.decisions = true, .received = true}));
    /* Heaps grow to what the busiest moment needs, and a longer run meets rarer moments. */
    int warm_up = MAX(WARM_UP_SLOTS, slots / 5);
    struct sample first = run_until(warm_up), last = first;
    for (int quarter = 1; quarter <= 4; quarter++)
        last = run_until(warm_up + (slots - warm_up) / 4 * quarter);
    assert_all_was_done();
    ck_assert_int_eq(last.daemon.descriptors, first.daemon.descriptors);
    ck_assert_int_eq(last.client.descriptors, first.client.descriptors);
    ck_assert_int_le(last.handle_kib, first.handle_kib + SLACK_KIB);
    /* AddressSanitizer holds freed memory back, and itself reports leaks at the end. */
    if (!TEST_SANITIZED) {
        ck_assert_int_le(last.daemon.resident_kib, first.daemon.resident_kib + SLACK_KIB);
        ck_assert_int_le(last.client.resident_kib, first.client.resident_kib + SLACK_KIB);
    }
    du_stop(&du);
}

int main(int count, char **words)
{
    long seconds = count > 1 ? strtol(words[1], NULL, 10) : slots / SLOTS_PER_SECOND;
    if (count > 2 || seconds < 30 || seconds > 86400) {
        fputs("usage: soak [SECONDS of radio time, from 30 to 86400]\n", stderr);
        return 2;
    }
    slots = (int)seconds * SLOTS_PER_SECOND;
    TCase *tests = tcase_create("soak");
    tcase_set_timeout(tests, 240.0 + (double)seconds);
    tcase_add_test(tests, nothing_grows);
    Suite *suite = suite_create("soak");
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_run(runner) == 1 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return !passed;
}
