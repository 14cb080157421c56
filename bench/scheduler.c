/* A scheduler on libcsid and a real daemon: what a slot costs, and what the daemon can bear. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "site.h"

enum {
    SLOT_UES = 16,
    SLOT_NS = 500000,
};

struct slot_work {
    struct csid_time time, uplink;
    struct sample samples[SLOT_UES];
    struct csid_uci ucis[SLOT_UES];
    struct csid_harq harqs[SLOT_UES];
    struct csid_decision decisions[SLOT_UES];
};

/* Returns whether all went well. */
COUNTED static bool counted_slot(struct csid *csid, struct slot_work *work)
{
    const struct csid_occasion *due;
    struct csid_event event;
    int faults = csid_slot(csid, work->time, false) | (csid_due(csid, work->uplink, &due) != SLOT_UES);
    for (int i = 0; i < SLOT_UES; i++) {
        faults |= csid_uci(csid, &work->ucis[i]) | csid_harq(csid, &work->harqs[i]);
        faults |= csid_decision(csid, work->harqs[i].ue, 0, &work->decisions[i]);
    }
    return (faults | csid_flush(csid) | csid_poll(csid, &event)) == 0 &&
           due[SLOT_UES - 1].payload.part1_bits == SAMPLE_BITS;
}

/* The decisions that a slot reads are those of the last slot's reports. */
static void run_counted_slots(struct site *site, int slots)
{
    struct slot_work work[2];
    for (int turn = 0; turn < slots; turn++) {
        struct slot_work *now = &work[turn % 2], *last = &work[!(turn % 2)];
        site->now++;
        now->time = site_time(0, site->now);
        now->uplink = site_time(0, site->now + 4);
        for (unsigned i = 0; i < SLOT_UES; i++) {
            struct sample sample = now->samples[i] = draw_sample(&site->random);
            now->ucis[i] = site_uci(now->time, (uint16_t)(FIRST_RNTI + site->now % PERIOD + i * PERIOD),
                                    &now->samples[i]);
            now->harqs[i] = (struct csid_harq){.ue = (uint64_t)((site->now - 1) % PERIOD + i * PERIOD),
                                               .time = site_time(0, site->now - 1),
                                               .outcome = sample.i11 ? CSID_HARQ_ACK : CSID_HARQ_NACK,
                                               .mcs = sample.cqi,
                                               .rank = sample.rank};
        }
        getppid(); /* these two mark the slot in a trace of system calls */
        bool good = counted_slot(site->csid, now);
        getppid();
        require(good);
        for (unsigned i = 0; i < SLOT_UES && turn > 0; i++)
            require(now->decisions[i].cqi[0] == last->samples[i].cqi);
        site_sync(site);
    }
}

static unsigned run_slots(struct site *site, int slots, unsigned harqs)
{
    unsigned reports = 0;
    for (int slot = 0; slot < slots; slot++) {
        reports += site_queue_slot(site, harqs);
        site_sync(site);
    }
    return reports;
}

void measure_slot(void)
{
    enum {
        SLOTS = 200
    };
    struct site site;
    site_open(&site, 1, PERIOD, SLOT_UES * PERIOD);
    run_slots(&site, 2 * PERIOD, SLOT_UES);
    run_counted_slots(&site, SLOTS);
    figure("calls", SLOTS);
    site_close(&site);
}

static void commit_grants(struct site *site)
{
    struct csid_commit commits[] = {
        {.kind = CSID_COMMIT_DCI,
         .dci = {.ul_sch = true, .puschs = {{.k2 = 4}}},
         .time = site_time(0, site->now)},
        {.kind = CSID_COMMIT_RESTATE, .restate = {.harq_ack_bits = 2}, .time = site_time(0, site->now + 4)},
    };
    for (unsigned i = 0; i < 2; i++) {
        struct csid_committed outcome;
        commits[i].ue = (uint64_t)((site->now + 4) % PERIOD + i * PERIOD);
        require(csid_commit(site->csid, &commits[i], &outcome) == CSID_OK &&
                outcome.ruling == CSID_RULING_OK);
    }
}

/* report.py preloads count.c, which counts the allocations of this process and of the daemon in one file. */
void measure_allocations(void)
{
    enum {
        SLOTS = 400
    };
    const char *path = getenv("CSID_BENCH_COUNT");
    require(path);
    const volatile uint64_t *count =
        mmap(NULL, sizeof *count, PROT_READ, MAP_SHARED, open(path, O_RDONLY), 0);
    require(count != MAP_FAILED);
    struct site site;
    site_open(&site, 1, PERIOD, SLOT_UES * PERIOD);
    require(csid_subscribe(site.csid,
                           &(struct csid_subscription){
                               .decisions = true, .received = true, .occasions = true, .signals = true}) ==
            CSID_OK);
    run_slots(&site, 2 * PERIOD, SLOT_UES);
    uint64_t before = *count;
    require(before > site.ues); /* the daemon's are counted too: it allocated for each UE */
    for (int slot = 0; slot < SLOTS; slot++) {
        const struct csid_occasion *due;
        struct csid_decision decision;
        site_queue_slot(&site, SLOT_UES);
        commit_grants(&site);
        require(csid_due(site.csid, site_time(0, site.now + 4), &due) == SLOT_UES);
        require(csid_decision(site.csid, (uint64_t)slot % site.ues, 0, &decision) == CSID_OK);
        site_sync(&site);
    }
    uint64_t allocations = *count - before;
    require(site_count(&site, "reports_used") == (SLOTS + 2 * PERIOD) * SLOT_UES);
    figure("allocations", (double)allocations);
    site_close(&site);
}

void measure_memory(void)
{
    struct site site;
    site_open(&site, 32, 16, 65536);
    unsigned reports = run_slots(&site, 3 * PERIOD, UINT32_MAX);
    require(reports == 3 * site.ues && site_count(&site, "reports_used") == reports);
    struct csid_status status;
    require(csid_status(site.csid, &status) == CSID_OK);
    figure("bytes_per_ue", (double)status.resident_bytes / site.ues);
    site_close(&site);
}

/* By the daemon's own processor time, so with its system calls, its slots and the protocol. */
void measure_throughput(void)
{
    struct site site;
    site_open(&site, 1, PERIOD, 2000);
    clockid_t daemon;
    require(clock_getcpuclockid(site.pid, &daemon) == 0);
    uint64_t start = clock_ns(daemon);
    unsigned reports = run_slots(&site, 10000, 0);
    figure("reports_per_s", reports * 1e9 / (double)(clock_ns(daemon) - start));
    require(site_count(&site, "reports_used") == reports);
    site_close(&site);
}

/* Changes a hundred more UEs of the same cell, one after another, as fast as csid answers. */
static pid_t start_reconfiguring(const struct site *site, volatile uint64_t *changes)
{
    pid_t pid = fork();
    require(pid >= 0);
    if (pid > 0)
        return pid;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    struct csid *csid = site_connect(site);
    for (unsigned turn = 0;; turn++, ++*changes)
        site_configure(site, csid, site->ues + turn % 100, turn / 100 % 128, turn < 100);
}

/* A slot is late if the answer to a sync, which follows its decisions, comes after the next should begin. */
static double late_share(struct site *site, unsigned *reports)
{
    enum {
        SLOTS = 20000
    };
    unsigned late = 0;
    uint64_t start = clock_ns(CLOCK_MONOTONIC);
    for (uint64_t due = start; due < start + (uint64_t)SLOTS * SLOT_NS; due += SLOT_NS) {
        struct timespec wake = {(time_t)(due / 1000000000), (long)(due % 1000000000)};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &wake, NULL);
        *reports += run_slots(site, 1, SLOT_UES);
        late += clock_ns(CLOCK_MONOTONIC) > due + SLOT_NS;
    }
    return (double)late / SLOTS;
}

/* First without the other client, which shows what the machine itself costs. */
void measure_pacing(void)
{
    struct site site;
    site_open(&site, 1, PERIOD, 1000);
    volatile uint64_t *changes =
        mmap(NULL, sizeof *changes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(changes != MAP_FAILED);
    unsigned reports = run_slots(&site, 2 * PERIOD, 0);
    figure("late_share_alone", late_share(&site, &reports));
    pid_t other = start_reconfiguring(&site, changes);
    uint64_t start = clock_ns(CLOCK_MONOTONIC);
    figure("late_share", late_share(&site, &reports));
    figure("changes_per_s", (double)*changes * 1e9 / (double)(clock_ns(CLOCK_MONOTONIC) - start));
    require(waitpid(other, NULL, WNOHANG) == 0); /* it has not given up */
    require(kill(other, SIGKILL) == 0 && waitpid(other, NULL, 0) == other);
    require(site_count(&site, "reports_used") == reports);
    site_close(&site);
}

/* From kill -9, with the new daemon's own start, to a handle that is up again: the worst of several. */
void measure_restart(void)
{
    struct site site;
    site_open(&site, 1, PERIOD, 10000);
    uint64_t worst = 0;
    for (int round = 0; round < 5; round++) {
        unsigned reports = run_slots(&site, 2 * PERIOD, 0);
        require(site_count(&site, "reports_used") == reports);
        uint64_t start = clock_ns(CLOCK_MONOTONIC);
        require(kill(site.pid, SIGKILL) == 0 && waitpid(site.pid, NULL, 0) == site.pid);
        site_spawn(&site);
        struct csid_event event;
        do
            require(csid_wait(site.csid, &event, 60000) == 1);
        while (event.kind != CSID_EVENT_CONNECTION || event.connection != CSID_UP);
        uint64_t taken = clock_ns(CLOCK_MONOTONIC) - start;
        worst = taken > worst ? taken : worst;
        struct csid_status status;
        require(csid_status(site.csid, &status) == CSID_OK && status.ues == site.ues);
    }
    figure("restart_ms", (double)worst / 1e6);
    site_close(&site);
}
